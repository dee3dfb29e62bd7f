import { ToList } from '../../../combiners/to-list';
import type { PaneInfo } from '../../../model/pane';
import { showWindow, type Windows } from '../../../model/window';
import { describeGrouping } from '../../../runtime/grouping-state';
import { GroupingStep } from '../../../runtime/grouping-step';
import type { Site } from '../../../runtime/site';
import { extended, type StateDescription } from '../../../runtime/state-description';
import type { Stream } from '../../../runtime/stream';
import { type Cell, windowOf } from '../../../state/panes/cells';
import { dataLossRisk, isGlobalStrategy, isMerging, type Strategy } from '../../../state/panes/strategy';
import { repeatedly } from '../../../triggers/trigger';
import { shapeOf } from '../../../windowing/window-fn';
import type { Destination } from './file-names';
import { destinationOf, type FilePlan } from './file-plan';
import { PaneLabels } from './pane-labels';

interface Row<T> {
  readonly value: T;
  readonly timestamp: number;
}

/** All that goes into one file. */
export interface PaneFile<T> {
  readonly destination: Destination;
  /** Tells it from the other panes of its destination and window. */
  readonly label: string;
  readonly rows: readonly Row<T>[];
}

export function hasPanes({ strategy }: Stream): boolean {
  return strategy !== undefined && (strategy.trigger !== undefined || !isGlobalStrategy(strategy));
}

/** Gathers a windowed or triggered stream into the panes of its files. Any other passes straight through. */
export class PaneStep<T> extends GroupingStep<T, T | PaneFile<T>> {
  private groups = false;
  private label = '';
  private readonly labels = new PaneLabels();

  constructor(
    site: Site,
    private readonly plan: FilePlan<T>,
  ) {
    super(site, { combiner: ToList.of(), ordered: true });
  }

  override describeState(): StateDescription {
    const { labels, plan } = this;
    const grouping = describeGrouping(this);
    return extended(grouping, {
      kind: 'file grouping',
      meaning: {},
      // An open pane belongs to its key and shard. Other rows get theirs only at the end.
      settings: () =>
        grouping.settings!() + (this.groups ? `, shards: ${plan.shards}${plan.keyOf ? ', keyOf' : ''}` : ''),
      save: () => ({ labels: labels.save() }),
      load: (head) => labels.load(head.labels),
      onDiscarded: (checkpoint) => (labels.generation = checkpoint),
      query: undefined,
    });
  }

  override open(stream: Stream): void {
    super.open(hasPanes(stream) ? { ...stream, strategy: eachRowOnce(stream.strategy!) } : stream);
  }

  element(value: T, timestamp: number, windows: Windows, pane: PaneInfo): void {
    if (!this.groups) {
      this.emitted++;
      return this.next.element(value, timestamp, windows, pane);
    }
    let destination: Destination;
    try {
      destination = destinationOf(this.plan, value);
    } catch (error) {
      return this.reject(error, value, timestamp, windows);
    }
    const { key, shard } = destination;
    this.add(key === undefined ? shard : `${shard} ${key}`, { value, timestamp }, timestamp, windows);
  }

  override watermark(timestamp: number, idle: boolean): void {
    super.watermark(timestamp, idle);
    this.labels.advance(timestamp);
  }

  override emitPane(cell: Cell, output: unknown, timestamp: number, pane: PaneInfo): void {
    const { strategy } = this;
    const rules = this.rules!;
    const window = windowOf(rules.cells, cell);
    this.label =
      isMerging(strategy) && shapeOf(strategy.windowFn) !== 'sessions'
        ? this.labels.next(`${showWindow(window)}${rules.cells.keys[cell]}`, rules.expiryOf(window.end))
        : this.labels.of(pane.index);
    super.emitPane(cell, output, timestamp, pane);
  }

  protected override derive(stream: Stream): Stream {
    if (!stream.strategy) return stream;
    if (hasPanes(stream) !== this.groups && (this.emitted > 0 || this.store))
      throw new Error(
        'one part of the stream is windowed and another is not. Put windowInto(…) after they meet',
      );
    this.groups = hasPanes(stream);
    return this.groups ? super.derive(stream) : stream;
  }

  protected override inputOf(_key: unknown, row: unknown): unknown {
    return (row as Row<T>).value;
  }

  protected resultOf(id: unknown, rows: unknown): PaneFile<T> {
    const destination =
      typeof id === 'string'
        ? { key: id.slice(id.indexOf(' ') + 1), shard: parseInt(id) }
        : { key: undefined, shard: id as number };
    return { destination, label: this.label, rows: rows as Row<T>[] };
  }
}

/** A trigger that finished here would close a shard for all the keys whose rows it gets. */
function eachRowOnce(strategy: Strategy): Strategy {
  const canFinish = dataLossRisk({ ...strategy, allowFinishingTrigger: false }) !== undefined;
  return {
    ...strategy,
    trigger: canFinish ? repeatedly(strategy.trigger!) : strategy.trigger,
    accumulation: 'discarding',
    onTimeBehavior: 'ifNonEmpty',
    closingBehavior: 'ifNonEmpty',
  };
}
