import { copyKey } from '../../model/keys';
import type { PaneInfo } from '../../model/pane';
import type { Windows } from '../../model/window';
import type { Site } from '../../runtime/site';
import type { Inspection, StateDescription } from '../../runtime/state-description';
import type { Stream } from '../../runtime/stream';
import type { Side } from '../../state/joins/interval-buffer';
import { VersionedTable } from '../../state/joins/versioned-table';
import { type WaitingElement, WaitingElements } from '../../state/joins/waiting-elements';
import { type Pair, TimeJoinStep } from './time-join-step';

const STREAM = 0;
const TABLE = 1;

export class AsOfJoinStep<Out> extends TimeJoinStep<Out> {
  readonly table = new VersionedTable();
  readonly waiting = new WaitingElements();

  constructor(
    site: Site,
    private readonly keepsUnmatched: boolean,
    maxDrift: number | undefined,
  ) {
    super(site, maxDrift);
  }

  override isLookup(index: number): boolean {
    return index === TABLE;
  }

  override describeState(): StateDescription {
    return {
      ...super.describeState(),
      kind: 'as-of join',
      attach: () => [this.table, this.waiting],
      inspect: () => this.inspect(),
    };
  }

  private inspect(): Inspection {
    const { table, waiting } = this;
    let liveKeys = table.keyCount;
    for (const key of waiting.keys()) if (!table.has(key)) liveKeys++;
    const counts = { liveKeys, timers: waiting.size + table.recentCount };
    if (waiting.oldest >= this.watermarkOf(STREAM)) return counts;
    return { ...counts, heldBy: `an element at ${waiting.oldest}, until the table's watermark is past it` };
  }

  protected accept(
    side: Side,
    [key, value]: Pair,
    timestamp: number,
    windows: Windows,
    pane: PaneInfo,
  ): void {
    if (side === TABLE) {
      // A table that has been read to its end doesn't make an idle stream's elements late.
      this.port(TABLE).lastTimestamp = -Infinity;
      return void this.table.put({ key, value: value ?? undefined, timestamp });
    }
    const element = { key, value, timestamp, windows, pane };
    if (timestamp < this.watermarkOf(TABLE)) this.join(element, key);
    else this.waiting.add(element);
  }

  protected catchUp(): void {
    const time = this.watermarkOf(TABLE);
    for (let element; !this.ended && (element = this.waiting.takeBefore(time));)
      this.join(element, copyKey(element.key));
    this.table.forgetBefore(this.combined);
  }

  protected settle(): void {
    const { done, idle } = this.ports[STREAM]!;
    const held = this.waiting.oldest;
    // The table may never end, and nothing more of it could show in the output.
    if (done && held === Infinity) return this.complete();
    this.awaited[0].set(held + 1);
    this.awaited[1].set(this.table.oldestRecent + 1);
    this.inputIdle = idle;
    this.advance(Math.min(this.watermarkOf(STREAM), held), held < Infinity);
  }

  protected override derive(stream: Stream): Stream {
    const { strategy, bounded, idlers } = this.ports[STREAM]!.stream;
    return { ...stream, strategy, bounded, idlers };
  }

  private join({ value, timestamp, windows, pane }: WaitingElement, key: unknown): void {
    const row = this.table.valueAt(key, timestamp);
    if (row === undefined && !this.keepsUnmatched) return;
    this.emitted++;
    this.next.element([key, [value, row]] as Out, timestamp, windows, pane);
  }
}
