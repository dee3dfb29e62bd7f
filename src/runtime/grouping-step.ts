import type { Combiner } from '../combiners/combine-fn';
import { invalid } from '../model/checks';
import { END_OF_TIME } from '../model/instant';
import { copyKey } from '../model/keys';
import type { KV } from '../model/message';
import type { PaneInfo } from '../model/pane';
import { IN_GLOBAL_WINDOW, type Window, type Windows } from '../model/window';
import type { Cell } from '../state/panes/cells';
import { type PaneHost, PaneRules } from '../state/panes/pane-rules';
import type { Misses, PaneStore, StoreFactory } from '../state/panes/pane-store';
import {
  afterGrouping,
  DEFAULT_STRATEGY,
  isGlobalStrategy,
  type Strategy,
  strategyDifference,
} from '../state/panes/strategy';
import { WindowStore } from '../state/panes/window-store';
import { storageOf } from '../windowing/window-fn';
import { DroppingCombiner, FailedOutput } from './dropping-combiner';
import type { Site } from './site';
import type { StateDescription } from './state-description';
import { type Describers, Step } from './step';
import type { Stream } from './stream';

export interface Grouping {
  readonly combiner: Combiner<never, unknown, unknown>;
  /** Whether values must reach the combiner in the order of their arrival, which slices don't keep. */
  readonly ordered?: boolean;
  /** Set where the quiet keys of the global window expire. */
  readonly expiring?: StoreFactory;
  /** The key under which it keeps what a query asks for, if an earlier step has changed that. */
  readonly keyOf?: (asked: unknown) => unknown;
  /** What a query gives for the combiner's output, if a later step has yet to finish that. */
  readonly finish?: (key: never, output: never) => unknown;
}

/** Thrown through a flush that nobody listens to any more. */
const ABANDONED = {};

const WINDOWLESS = 'an element made by hand has no windows; after windowInto, write { ...message, value }';

/** Runs the pane rules over a store that suits the stream's windows. */
export abstract class GroupingStep<In, Out> extends Step<In, Out> implements PaneHost {
  rules: PaneRules | undefined = undefined;
  store: PaneStore | undefined = undefined;
  /** Whether an earlier run, before a restore, had put anything out. */
  hasEmittedBefore = false;
  /** Hears of the store before anything is put in it. */
  onStoreCreated: ((store: PaneStore) => void) | undefined = undefined;
  inputWatermark = -Infinity;
  /** The one that its store is made with. */
  combiner: PaneRules['combiner'];
  readonly dropping: DroppingCombiner | undefined;
  private readonly wait = this.createWait();
  private refusedWindows: Windows = [];
  private lastWindows: readonly [Window] = [{ start: 0, end: 0 }];
  private readonly alarm = this.createAlarm(() => this.fireDeadlines());

  constructor(
    site: Site,
    readonly grouping: Grouping,
  ) {
    super(site);
    this.combiner = grouping.combiner as PaneRules['combiner'];
    this.dropping = site.dropsErrors ? new DroppingCombiner(this.combiner) : undefined;
    if (this.dropping) this.add = this.addOrDrop;
  }

  /** The element as it came, for drops and errors. */
  protected inputOf(_key: unknown, value: unknown): unknown {
    return value;
  }

  protected abstract resultOf(key: unknown, output: unknown): Out;

  emitPane(cell: Cell, output: unknown, timestamp: number, pane: PaneInfo): void {
    if (this.ended) throw ABANDONED;
    const { keys, starts, ends } = this.rules!.cells;
    const start = starts[cell]!;
    const end = ends[cell]!;
    if (start !== this.lastWindows[0].start || end !== this.lastWindows[0].end)
      this.lastWindows = [{ start, end }];
    const key = copyKey(keys[cell]);
    const time = Math.min(timestamp, END_OF_TIME - 1);
    if (this.dropping !== undefined && output instanceof FailedOutput)
      return this.drop('error', key, time, this.lastWindows, output.cause);
    this.emitted++;
    this.next.element(this.resultOf(key, output), time, this.lastWindows, pane);
  }

  override watermark(timestamp: number, idle: boolean): void {
    this.inputIdle = idle;
    if (this.alarm.deadline < Infinity) this.fireOverdue();
    this.fireUpTo(timestamp);
    if (this.rules !== undefined) this.settle();
    else this.out.advance(timestamp, idle);
  }

  override complete(): void {
    this.fireUpTo(Infinity);
    super.complete();
  }

  override describeState(describers: Describers): StateDescription {
    return describers.grouping(this);
  }

  get strategy(): Strategy {
    return this.input.strategy ?? DEFAULT_STRATEGY;
  }

  protected add(key: unknown, value: unknown, timestamp: number, windows: Windows): void {
    try {
      const store = this.store ?? this.createStore();
      if (windows === this.refusedWindows) throw new Error(WINDOWLESS);
      const misses = store.add(key, value, timestamp, windows);
      if (misses !== undefined) this.dropMisses(misses, key, value, timestamp);
      if (this.rules!.changed) this.onChanged();
    } catch (error) {
      this.fail(error, { element: this.inputOf(key, value) });
    }
  }

  /** Takes the place of `add` under `onError: 'drop'`, which so costs the others nothing. */
  private addOrDrop(key: unknown, value: unknown, timestamp: number, windows: Windows): void {
    const combiner = this.dropping!;
    if (combiner.accepts(key, value)) GroupingStep.prototype.add.call(this, key, value, timestamp, windows);
    if (combiner.failure)
      this.drop('error', this.inputOf(key, value), timestamp, windows, combiner.failure.cause);
  }

  protected fireUpTo(timestamp: number): void {
    const previous = this.inputWatermark;
    // After a restore, the steps before this one may begin further back.
    if (timestamp < previous) return;
    this.inputWatermark = timestamp;
    if (this.rules === undefined) return;
    this.rules.watermark = timestamp;
    if (this.store!.nextWake > timestamp) return;
    try {
      this.store!.advance(previous);
    } catch (error) {
      this.fail(error);
    }
  }

  protected override derive(stream: Stream): Stream {
    const { strategy } = stream;
    if (!strategy) return stream;
    const { expiring } = this.grouping;
    if (expiring && !isGlobalStrategy(strategy))
      throw new Error('expireAfter is for the global window. Other windows expire by themselves');
    if (stream.bounded === false && isGlobalStrategy(strategy) && !strategy.trigger && !expiring) {
      throw new Error(
        'an unbounded stream never completes the global window. Put windowInto(…) first, with other ' +
          'windows or a trigger, or give withEventTime the option bounded: true',
      );
    }
    const difference = this.rules && strategyDifference(this.rules.strategy, strategy);
    if (difference) throw new Error(`the stream has changed its ${difference} while windows are open`);
    return { ...stream, strategy: afterGrouping(strategy) };
  }

  /** After a restore. */
  resume(): void {
    if (this.rules) this.fireDeadlines();
  }

  /** A synchronous source gives host timers no turn. */
  private fireOverdue(): void {
    if (this.alarm.deadline < this.clock.now() && !this.rules!.burst?.size)
      this.attempt(() => this.fireDeadlines());
  }

  private fireDeadlines(): void {
    this.rules!.fireDeadlines(this.clock.now());
    this.settle();
  }

  protected onChanged(): void {
    // A merge can make a window that is already due.
    this.store!.advance(this.inputWatermark);
    this.settle();
  }

  /** Brings the timer and the output watermark into line with the state. */
  private settle(): void {
    const rules = this.rules!;
    const { nextWake } = this.store!;
    rules.changed = false;
    if (rules.deadlines.earliest !== this.alarm.deadline) this.alarm.set(rules.deadlines.earliest);
    this.wait.set(nextWake);
    const held = rules.holds.queue.earliest;
    this.advance(held < rules.watermark ? held : rules.watermark, this.inputIdle && this.owesPanes());
  }

  private owesPanes(): boolean {
    const { holds, owedUntil, watermark, strategy } = this.rules!;
    const { nextWake, hasSlicesAhead = false } = this.store!;
    const mayFireByWatermark =
      owedUntil > watermark || hasSlicesAhead || strategy.closingBehavior === 'always';
    return holds.queue.size > 0 || (nextWake < END_OF_TIME && mayFireByWatermark);
  }

  private dropMisses({ expired, closed }: Misses, key: unknown, value: unknown, timestamp: number): void {
    const element = this.inputOf(key, value);
    if (expired.length > 0) this.drop('expired', element, timestamp, expired);
    if (closed.length > 0) this.drop('closed', element, timestamp, closed);
  }

  createStore(): PaneStore {
    const { strategy } = this;
    const rules = (this.rules = new PaneRules(strategy, this.dropping ?? this.combiner, this));
    rules.watermark = this.inputWatermark;
    if (!isGlobalStrategy(strategy)) this.refusedWindows = IN_GLOBAL_WINDOW;
    const { expiring, ordered = false } = this.grouping;
    const own =
      expiring ?? (strategy.grouped ? undefined : (storageOf(strategy.windowFn) as StoreFactory | undefined));
    const store = (this.store = own?.(rules, ordered) ?? new WindowStore(rules));
    this.onStoreCreated?.(store);
    return store;
  }
}

export class PerKeyStep<K, V, Out> extends GroupingStep<KV<K, V>, KV<K, Out>> {
  element(pair: KV<K, V>, timestamp: number, windows: Windows): void {
    if (isPair(pair)) this.add(pair[0], pair[1], timestamp, windows);
    else this.refuse(notAPair(pair), pair, timestamp, windows);
  }

  pair(key: unknown, value: unknown, timestamp: number, windows: Windows): void {
    this.add(key, value, timestamp, windows);
  }

  protected override inputOf(key: unknown, value: unknown): unknown {
    return [key, value];
  }

  protected resultOf(key: unknown, output: unknown): KV<K, Out> {
    return [key as K, output as Out];
  }
}

export function isPair(value: unknown): boolean {
  return Array.isArray(value) && value.length === 2;
}

export function notAPair(value: unknown): Error {
  return invalid('each element', value, 'a [key, value] pair (put withKeys first)');
}
