import { copyKey } from '../../model/keys';
import { NO_FIRING } from '../../model/pane';
import { IN_GLOBAL_WINDOW } from '../../model/window';
import type { Site } from '../../runtime/site';
import type { Inspection, StateDescription } from '../../runtime/state-description';
import type { Stream } from '../../runtime/stream';
import { IntervalBuffer, otherSide, type Side } from '../../state/joins/interval-buffer';
import { DEFAULT_STRATEGY } from '../../state/panes/strategy';
import { type Pair, TimeJoinStep } from './time-join-step';

export interface IntervalSettings {
  /** For each side, how much later than one of its elements a match may be. */
  readonly reach: readonly [number, number];
  /** For each side, whether its elements come out without a match. */
  readonly outer: readonly [boolean, boolean];
  readonly maxDrift: number | undefined;
}

const SIDE_NAMES = ['left', 'right'] as const;

export class IntervalJoinStep<Out> extends TimeJoinStep<Out> {
  readonly buffer = new IntervalBuffer();

  constructor(
    site: Site,
    readonly settings: IntervalSettings,
  ) {
    super(site, settings.maxDrift);
  }

  override describeState(): StateDescription {
    const { reach, outer } = this.settings;
    return {
      ...super.describeState(),
      kind: 'interval join',
      settings: () => `before ${reach[1]} and after ${reach[0]}, outer ${outer.join(' and ')}`,
      attach: () => [this.buffer],
      inspect: () => this.inspect(),
    };
  }

  private inspect(): Inspection {
    const counts = { liveKeys: this.buffer.keyCount, timers: this.buffer.size };
    const hold = this.buffer.holds.peek();
    if (!hold || hold.time >= this.combined) return counts;
    const { owner: side, time } = hold;
    const heldBy =
      `an unmatched ${SIDE_NAMES[side]} element at ${time}, until the ` +
      `${SIDE_NAMES[otherSide(side)]} input's watermark is past ${time + this.settings.reach[side]}`;
    return { ...counts, heldBy };
  }

  protected accept(side: Side, [key, value]: Pair, timestamp: number): void {
    const { reach, outer } = this.settings;
    const other = otherSide(side);
    const matches = this.buffer.match(other, key, timestamp - reach[other], timestamp + reach[side]);
    const owed = outer[side] && matches.length === 0;
    if (timestamp >= this.matchableFrom(side)) this.buffer.add({ side, key, value, timestamp, owed });
    else if (owed) this.emit(side, key, value, undefined, timestamp);
    for (const match of matches) {
      if (this.ended) return;
      this.emit(side, key, value, match.value, Math.max(timestamp, match.start));
    }
  }

  protected catchUp(): void {
    this.expire(0);
    this.expire(1);
  }

  protected settle(): void {
    const { buffer } = this;
    const { reach } = this.settings;
    this.awaited[0].set(buffer.oldest(0) + reach[0] + 1);
    this.awaited[1].set(buffer.oldest(1) + reach[1] + 1);
    const held = buffer.holds.earliest;
    this.advance(Math.min(this.combined, held), held < Infinity);
  }

  protected override derive(stream: Stream): Stream {
    return { ...stream, strategy: DEFAULT_STRATEGY };
  }

  /** The earliest timestamp on this side that something still to come on the other could match. */
  private matchableFrom(side: Side): number {
    return this.watermarkOf(otherSide(side)) - this.settings.reach[side];
  }

  private expire(side: Side): void {
    const time = this.matchableFrom(side);
    for (let gone; !this.ended && (gone = this.buffer.takeBefore(side, time));)
      if (gone.owed) this.emit(side, copyKey(gone.key), gone.value, undefined, gone.timestamp);
  }

  private emit(side: Side, key: unknown, own: unknown, partner: unknown, timestamp: number): void {
    this.emitted++;
    const joined = side === 0 ? [own, partner] : [partner, own];
    this.next.element([key, joined] as Out, timestamp, IN_GLOBAL_WINDOW, NO_FIRING);
  }
}
