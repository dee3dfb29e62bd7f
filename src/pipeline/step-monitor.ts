import type { DropReason } from '../model/message';
import type { Boundary } from '../runtime/boundary';
import { describeState } from '../runtime/describe-state';
import { Junction } from '../runtime/junction';
import type { SourceHandle } from '../runtime/source-handle';
import type { StateDescription } from '../runtime/state-description';
import type { AnyStep } from '../runtime/step';

/** How one step of a pipeline stands. */
export interface StepReport {
  readonly name: string;
  /** The names of the steps that feed it. */
  readonly inputs: readonly string[];
  readonly elementsIn: number;
  readonly elementsOut: number;
  readonly dropped: Readonly<Partial<Record<DropReason, number>>>;
  /** Its output watermark; `Infinity` once it has completed. */
  readonly watermark: number;
  /** The keys and windows, or waiting elements, for which it keeps state. */
  readonly liveKeys: number;
  readonly timers: number;
  /** What keeps the watermark from moving on, in words. */
  readonly heldBy: string | undefined;
}

/** What steps feed: another step, or a sink. */
export interface Consumer {
  readonly inputs: StepMonitor[];
  completed: boolean;
  /** Where it subscribes to plain RxJS operators, if it does. */
  boundary: Boundary | undefined;
}

/** A step's place in the graph, and its figures. It keeps only those once the step has ended, so that the state can be freed. */
export class StepMonitor implements Consumer {
  readonly inputs: StepMonitor[] = [];
  readonly dropped: Partial<Record<DropReason, number>> = {};
  step: AnyStep | undefined;
  completed = false;
  boundary: Boundary | undefined = undefined;
  /** Set for a source. */
  handle: SourceHandle | undefined;
  /** Set once its input has completed, if it works on after that. */
  inputDone = false;
  /** Set for an inlet whose messages now come from steps outside this graph. */
  hearsOutside = false;
  onEnded: ((failure: { error: unknown } | undefined) => void) | undefined;
  private description: StateDescription | undefined = undefined;
  private final = { emitted: 0, watermark: -Infinity };

  /** An inlet only opens envelopes. Reports leave it out, and name the steps beyond it. */
  constructor(
    readonly site: { name: string },
    readonly role: 'source' | 'inlet' | 'step',
  ) {}

  get isInlet(): boolean {
    return this.role === 'inlet';
  }

  /** Whether messages enter the graph here. */
  get isEntry(): boolean {
    return this.isInlet ? this.inputs.length === 0 || this.hearsOutside : this.role === 'source';
  }

  /** Empty once the step has ended. */
  get state(): StateDescription {
    return this.step ? (this.description ??= describeState(this.step)) : {};
  }

  /** As a message names it. */
  get title(): string {
    return this.isInlet ? `the input of ${this.site.name}` : this.site.name;
  }

  watch(step: AnyStep, onEnd: () => void): void {
    this.step = step;
    step.onEnd(() => {
      this.completed = step.completed;
      this.final = { emitted: step.emitted, watermark: step.completed ? Infinity : step.out.watermark };
      this.step = this.description = undefined;
      this.onEnded?.(step.failure);
      onEnd();
    });
  }

  report(): StepReport {
    const { inputs, dropped, step } = this;
    const { liveKeys = 0, timers = 0, heldBy } = this.state.inspect?.() ?? {};
    const drops = Object.values(dropped).reduce((sum, count) => sum + count, 0);
    return {
      name: this.site.name,
      inputs: inputs.flatMap((input) => input.names()),
      elementsIn:
        inputs.length === 0 ? this.emitted + drops : inputs.reduce((sum, input) => sum + input.emitted, 0),
      elementsOut: this.emitted,
      dropped: { ...dropped },
      watermark: this.watermark,
      liveKeys,
      timers,
      heldBy: step && this.watermark < Infinity ? (heldBy ?? this.heldFromUpstream(step)) : undefined,
    };
  }

  private get emitted(): number {
    return this.step?.emitted ?? this.final.emitted;
  }

  private get watermark(): number {
    return this.step?.out.watermark ?? this.final.watermark;
  }

  private names(): string[] {
    return this.isInlet ? this.inputs.flatMap((input) => input.names()) : [this.site.name];
  }

  private heldFromUpstream(step: AnyStep): string {
    if (this.inputs.length === 0) return this.heldAsSource(step);
    const ports = step instanceof Junction ? step.ports : [];
    const active = this.inputs.filter((_, index) => !ports[index]?.idle);
    const slowest = (active.length > 0 ? active : this.inputs).reduce((a, b) =>
      b.watermark < a.watermark ? b : a,
    );
    const [name] = slowest.names();
    return name === undefined
      ? `its input ${this.inputs.indexOf(slowest)}, which comes from outside the pipeline`
      : `its input ${name}`;
  }

  private heldAsSource({ output, emitted }: AnyStep): string {
    if (output.sources.some(({ paused }) => paused)) return 'a later step, which has paused this source';
    if (output.bounded && this.watermark === -Infinity)
      return 'the source, which is bounded and has not ended';
    return `the source, which has sent ${emitted === 0 ? 'nothing yet' : 'nothing newer'} (see idleTimeout and maxDelay)`;
  }
}

/** These steps and all that feed them, each after its inputs. */
export function withUpstream(monitors: Iterable<StepMonitor>): Set<StepMonitor> {
  const ordered = new Set<StepMonitor>();
  const visit = (monitor: StepMonitor): void => {
    if (ordered.has(monitor)) return;
    monitor.inputs.forEach(visit);
    ordered.add(monitor);
  };
  for (const monitor of monitors) visit(monitor);
  return ordered;
}
