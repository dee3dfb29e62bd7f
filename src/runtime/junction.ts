import type { Control, Dropped } from '../model/message';
import type { PaneInfo } from '../model/pane';
import type { Windows } from '../model/window';
import { DriftLimit } from './drift';
import { type InputProgress, InputWatermarks } from './input-watermarks';
import type { Receiver } from './receiver';
import type { Site } from './site';
import type { StateDescription } from './state-description';
import { Step } from './step';
import { jointStream, type Stream, UNHEARD } from './stream';

/** One input of a `Junction`. */
export class Port implements Receiver<unknown>, InputProgress {
  stream = UNHEARD;
  /** Its watermark; `Infinity` once it has completed. */
  reached = -Infinity;
  idle = false;
  done = false;
  lastWatermark = -Infinity;
  lastTimestamp = -Infinity;
  private wakesWhenIdle = 0;

  constructor(
    private readonly junction: Junction<unknown>,
    readonly index: number,
  ) {}

  get ended(): boolean {
    return this.junction.ended;
  }

  get hasWoken(): boolean {
    return this.wakes > this.wakesWhenIdle;
  }

  private get wakes(): number {
    return this.stream.idlers.reduce((sum, { wakes }) => sum + wakes, 0);
  }

  open(stream: Stream): void {
    this.stream = stream;
    this.junction.reopen();
  }

  element(value: unknown, timestamp: number, windows: Windows, pane: PaneInfo): void {
    if (timestamp > this.lastTimestamp) this.lastTimestamp = timestamp;
    this.junction.elementFrom(this, value, timestamp, windows, pane);
  }

  watermark(timestamp: number, idle: boolean): void {
    this.reached = Math.max(this.reached, timestamp);
    if (this.reached < Infinity) this.lastWatermark = this.reached;
    if (idle) this.wakesWhenIdle = this.wakes;
    this.idle = idle;
    this.junction.watermarkFrom(this);
  }

  other(message: Dropped | Control): void {
    this.junction.otherOnce(message);
  }

  complete(): void {
    this.done = true;
    this.watermark(Infinity, false);
  }

  error(error: unknown): void {
    this.junction.error(error);
  }
}

/** A step where streams meet. */
export abstract class Junction<Out> extends Step<never, Out> {
  readonly ports: readonly Port[];
  private readonly passed = new WeakSet<object>();
  protected readonly watermarks: InputWatermarks;
  private readonly drift: DriftLimit | undefined;

  constructor(site: Site, inputs: number, maxDrift?: number) {
    super(site);
    this.ports = Array.from({ length: inputs }, (_, index) => new Port(this, index));
    this.watermarks = new InputWatermarks(this, this.ports, () => this.progress());
    this.drift = maxDrift === undefined ? undefined : new DriftLimit(this, maxDrift);
  }

  abstract elementFrom(port: Port, value: unknown, timestamp: number, windows: Windows, pane: PaneInfo): void;

  element(): void {}

  override port(index: number): Port {
    return this.ports[index]!;
  }

  reopen(): void {
    const joint = jointStream(this.ports.map(({ stream }) => stream));
    const mayWaitForClock = joint.clocks.length > 0 || joint.leadsClock;
    this.open(
      mayWaitForClock ? { ...joint, clocks: [...joint.clocks, this.watermarks.clock.awaited] } : joint,
    );
  }

  override describeState(): StateDescription {
    const ports = this.ports;
    return {
      save: () => ({
        ports: ports.map(({ stream, reached, lastWatermark, lastTimestamp }) =>
          this.keeps(stream) ? { reached, lastWatermark, lastTimestamp } : {},
        ),
      }),
      load: (head) => ports.forEach((port, index) => Object.assign(port, head.ports?.[index])),
      onNewSource: (index) => this.reopenPort(ports[index]!),
      resume: () => this.progress(),
    };
  }

  /** Whether what comes from this input is to be stored. */
  keeps(input: Stream): boolean {
    return this.site.run?.checkpoints?.keeps?.(input) ?? true;
  }

  /** Says whether the input had ended. */
  protected reopenPort(port: Port): boolean {
    if (port.reached < Infinity) return false;
    port.reached = -Infinity;
    return true;
  }

  /** A drop from before a fork comes down every branch. */
  otherOnce(message: Dropped | Control): void {
    if (this.passed.has(message)) return;
    this.passed.add(message);
    this.other(message);
  }

  watermarkFrom(_port: Port): void {
    this.progress();
  }

  progress(): void {
    const watermark = this.watermarks.combine();
    if (watermark === Infinity && this.ports.every(({ done }) => done)) return this.complete();
    this.watermark(watermark, this.watermarks.idle);
    this.drift?.apply(this.ports);
  }
}
