import { isObservable, type Observable, type SchedulerLike, Subscription } from 'rxjs';
import type { InboundRecord, OutboundRecord } from '../io/kafka/client/client';
import type { Barrier } from '../model/barrier';
import { invalid } from '../model/checks';
import { show } from '../model/show';
import { AsyncStep } from '../operators/async/async-step';
import { mismatchOf } from '../pipeline/checkpoints/restore';
import { Snapshotter } from '../pipeline/checkpoints/snapshotter';
import { dropWarner } from '../pipeline/drop-warner';
import type { MetricRegistry } from '../pipeline/metrics/registry';
import { StateQueries } from '../pipeline/query-state';
import type { StepReport } from '../pipeline/step-monitor';
import { cleanUp } from '../runtime/clean-up';
import type { AnyStep } from '../runtime/step';
import { Changelog } from './changelog';
import { beginRecord, cut, openRecord } from './format';
import { checkDistributable } from './refusals';
import { type Placement, ShuffleStep } from './shuffle-step';
import { recordOf, sortStored, type StateRecord, tombstonesFor } from './stored-steps';
import { TaskGraph } from './task-graph';
import { isFromKafka, TaskInput } from './task-input';
import { TaskOutput } from './task-output';

/** Builds a pipeline's sinks. It is called once for each task. */
export type PipelineFn = () => Observable<unknown> | readonly Observable<unknown>[];

export interface TaskSettings extends Placement {
  readonly shuffleTopic: string;
  readonly stateTopic: string;
  readonly discard: readonly string[];
  readonly options: Readonly<Record<string, unknown>>;
  readonly scheduler?: SchedulerLike;
  readonly registry: MetricRegistry;
}

/** With this many elements waiting for an async step, no more are fetched. */
const MAX_BACKLOG = 2000;
const BARRIER: Barrier = { kind: 'control', signal: 'barrier', checkpoint: 0 };

/** The whole pipeline, for one partition of every topic. It takes records and gives records, and knows no broker. */
export class Task {
  readonly inputs: TaskInput<unknown>[];
  readonly outputs: TaskOutput<unknown>[];
  /** Set once it is restored. */
  queries: StateQueries | undefined;
  private readonly graph: TaskGraph;
  private readonly shuffles: Map<string, ShuffleStep>;
  private readonly asyncSteps: AsyncStep<unknown, unknown>[];
  private readonly subscription = new Subscription();
  private changelogs: Changelog[] = [];
  private discarded: StateRecord[] = [];
  private failure: { error: unknown } | undefined;

  /** Throws if the pipeline can't be distributed. Nothing runs before `start`. */
  constructor(
    build: PipelineFn,
    readonly settings: TaskSettings,
  ) {
    const { options, scheduler, registry } = settings;
    const sinks = [build()].flat();
    for (const sink of sinks)
      if (!isObservable(sink)) throw invalid('what the pipeline function returns', sink, 'one or more sinks');
    const graph = (this.graph = new TaskGraph({ options, scheduler, registry }, settings));
    const observer = { next: dropWarner(), error: (error: unknown) => void (this.failure ??= { error }) };
    graph.wire(sinks, observer, this.subscription);
    for (const monitor of graph.monitors) monitor.onEnded = (failure) => void (this.failure ??= failure);
    const steps = graph.monitors.flatMap(({ step }) => step ?? []);
    const all = <T extends AnyStep>(type: abstract new (...args: never[]) => T): T[] =>
      steps.filter((step): step is T => step instanceof type);
    [this.inputs, this.outputs, this.asyncSteps] = [all(TaskInput), all(TaskOutput), all(AsyncStep)];
    this.shuffles = new Map(
      all(ShuffleStep)
        .filter(({ output }) => isFromKafka(output))
        .map((step) => [step.site.name, step]),
    );
    try {
      this.sendBarrier();
      checkDistributable(graph.monitors, graph.reached);
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  get hasShuffles(): boolean {
    return this.shuffles.size > 0;
  }

  get isBehind(): boolean {
    return this.asyncSteps.some(({ jobs }) => jobs.size >= MAX_BACKLOG);
  }

  /** Takes up what is left of this task's partition of the state topic. */
  start(records: ReadonlyMap<string, Uint8Array>): void {
    const { coders } = this.settings;
    this.changelogs = this.graph.monitors.flatMap((monitor) => {
      const { step, state, site } = monitor;
      const isLogged = state.kind !== undefined && !state.isOptional && isFromKafka(step!.output);
      return isLogged ? new Changelog(site.name, new Snapshotter(monitor), coders) : [];
    });
    const watermarks = new Map<AnyStep, number>();
    for (const [name, stored] of sortStored(records)) {
      const changelog = this.changelogs.find((each) => each.name === name);
      const record = recordOf(name, stored, coders);
      const mismatch = mismatchOf(record, changelog, 'the state topic');
      if (!mismatch) {
        changelog!.load(stored, record.state!, this.mayDiscard(name));
        watermarks.set(changelog!.snapshotter.step, record.watermark);
      } else if (this.mayDiscard(name)) this.discarded = this.discarded.concat(tombstonesFor(name, stored));
      else
        throw new Error(
          `${mismatch}, or to go on without that state give runOnKafka the option discard: [${show(stepBehind(name))}]`,
        );
    }
    const logged = this.changelogs.map(({ snapshotter }) => snapshotter);
    for (const { step } of logged)
      step.inTurn(() => step.out.advance(watermarks.get(step) ?? -Infinity, false));
    for (const { step, description } of logged) step.inTurn(() => description.resume?.());
    this.queries = new StateQueries(this.graph.monitors);
    this.graph.startSteps();
    this.check();
  }

  /** Records of one topic, in order. */
  receive(topic: string, records: readonly InboundRecord[]): void {
    if (topic === this.settings.shuffleTopic) for (const record of records) this.receiveBatch(record.value!);
    else this.tellInputs(topic, (input) => input.receive(records));
    this.check();
  }

  tellInputs(topic: string, tell: (input: TaskInput<unknown>) => void): void {
    for (const input of this.inputs) if (input.spec.topic === topic) input.inTurn(() => tell(input));
  }

  /** All that the task has put out or changed since the last call: what one transaction must hold. */
  collect(): OutboundRecord[] {
    const { partition, shuffleTopic, stateTopic } = this.settings;
    for (const input of this.inputs) input.inTurn(() => input.checkIdleness());
    this.sendBarrier();
    const records = this.outputs.flatMap((output) => output.records.splice(0));
    for (const [name, shuffle] of this.shuffles) {
      shuffle.takeBatches().forEach((batch, target) => {
        for (const value of batch ? this.address(name, batch) : [])
          records.push({ topic: shuffleTopic, partition: target, key: null, value });
      });
    }
    const changes = this.discarded.splice(0);
    for (const changelog of this.changelogs) changelog.takeChanges(changes);
    for (const { key, value } of changes)
      records.push({ topic: stateTopic, partition, key: Buffer.from(key), value });
    return records;
  }

  steps(): StepReport[] {
    return this.graph.monitors.filter(({ isInlet }) => !isInlet).map((monitor) => monitor.report());
  }

  stop(): void {
    cleanUp('a sink', () => this.subscription.unsubscribe());
  }

  private check(): void {
    if (this.failure) throw this.failure.error;
  }

  /** It has steps finish their bundles. No operator delays it, so it has passed them all when this returns. */
  private sendBarrier(): void {
    for (const input of this.inputs) input.inTurn(() => input.other(BARRIER));
    this.check();
  }

  private address(shuffle: string, batch: Uint8Array): Uint8Array[] {
    return cut(batch).map((piece, index, pieces) => {
      const out = beginRecord();
      out.text(shuffle);
      out.count(this.settings.partition);
      out.value(index === pieces.length - 1);
      out.blob(piece);
      return out.finish();
    });
  }

  private receiveBatch(bytes: Uint8Array): void {
    const from = openRecord(bytes);
    const [name, sender, isLast, piece] = [from.text(), from.count(), from.value<boolean>(), from.blob()];
    const shuffle = this.shuffles.get(name);
    if (shuffle) shuffle.inTurn(() => shuffle.receive(sender, piece, isLast));
    else if (!this.mayDiscard(name)) {
      throw new Error(
        `the shuffle topic holds elements for ${show(stepBehind(name))}, which no step claims. Run one version of the pipeline at a time, or list it in the option discard`,
      );
    }
  }

  private mayDiscard(name: string): boolean {
    return this.settings.discard.includes(stepBehind(name));
  }
}

/** A shuffle goes by the name of the step that it feeds. */
function stepBehind(name: string): string {
  return name.replace(/\/shuffle\d*$/, '');
}
