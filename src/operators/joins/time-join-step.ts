import type { KV } from '../../model/message';
import type { PaneInfo } from '../../model/pane';
import type { Windows } from '../../model/window';
import { isPair, notAPair } from '../../runtime/grouping-step';
import { Junction, type Port } from '../../runtime/junction';
import type { Site } from '../../runtime/site';
import { extended, type StateDescription } from '../../runtime/state-description';
import type { Side } from '../../state/joins/interval-buffer';

export type Pair = KV<unknown, unknown>;

/** A join of two keyed streams by timestamp. It keeps out late elements, and wakes the sources in time. */
export abstract class TimeJoinStep<Out> extends Junction<Out> {
  /** The furthest that the inputs have come together. It overtakes one that is idle. */
  protected combined = -Infinity;
  /** The earlier of two may wait on a stalled input, which must not hide the later from the other input. */
  protected readonly awaited = [this.createWait(), this.createWait()] as const;

  constructor(site: Site, maxDrift: number | undefined) {
    super(site, 2, maxDrift);
  }

  /** Takes an element that is on time. Throws for a key that can't be compared. */
  protected abstract accept(
    side: Side,
    pair: Pair,
    timestamp: number,
    windows: Windows,
    pane: PaneInfo,
  ): void;

  /** Puts out and frees what the watermarks have passed. */
  protected abstract catchUp(): void;

  /** Brings the output watermark and the awaited ones into line with the state. */
  protected abstract settle(): void;

  elementFrom(port: Port, value: unknown, timestamp: number, windows: Windows, pane: PaneInfo): void {
    if (!isPair(value)) return this.fail(notAPair(value));
    const side = port.index as Side;
    if (timestamp < this.watermarkOf(side)) return this.drop('expired', value, timestamp, windows);
    try {
      this.accept(side, value as Pair, timestamp, windows, pane);
    } catch (error) {
      return this.fail(error, { element: value });
    }
    this.settle();
  }

  override watermark(timestamp: number, idle: boolean): void {
    this.combined = Math.max(this.combined, timestamp);
    this.inputIdle = idle;
    this.catchUp();
    this.settle();
  }

  override complete(): void {
    this.catchUp();
    super.complete();
  }

  override describeState(): StateDescription {
    return extended(super.describeState(), {
      save: () => ({ combined: this.combined }),
      load: ({ combined }) => (this.combined = combined),
    });
  }

  /** No element of this side is taken from before here. Idleness aside, the other side has no say in it. */
  protected watermarkOf(side: Side): number {
    return Math.max(this.ports[side]!.reached, this.combined);
  }
}
