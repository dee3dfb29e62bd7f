import { type Combiner, copyAccumulator } from '../combiners/combine-fn';
import { ONLY_FIRING, type PaneInfo, paneInfo, type PaneTiming } from '../model/pane';
import { Layout, type Machine, type Moment, type TriggerState } from '../triggers/machine';
import { type Cell, Cells, CLOSED, FILLED, HAS_HISTORY, HELD, MAX_SLACK, PENDING, SLACK } from './cells';
import { Histories, PANES, SETTLED_PANES } from './histories';
import { Holds } from './holds';
import type { Journal } from './journal';
import { type Strategy, triggerOf } from './strategy';
import { TimeQueue } from './time-queue';

/** The step that the rules work for. */
export interface PaneHost {
  now(): number;
  emitPane(cell: Cell, output: unknown, timestamp: number, pane: PaneInfo): void;
}

const HAS_NEWS = PENDING | HELD | FILLED;

/**
 * When a key and window fires, and what its pane says. Stores differ in how they find cells and keep
 * contents; every one of them decides through these rules.
 */
export class PaneRules {
  watermark = -Infinity;
  /** Set when the earliest timer, deadline or hold moves. The step clears it. */
  changed = false;
  readonly cells = new Cells();
  readonly histories: Histories;
  readonly holds: Holds;
  readonly deadlines = this.createQueue();
  readonly layout = new Layout();
  /** Whether an element of an incomplete window changes nothing but the contents. */
  readonly quiet: boolean;
  private readonly machine: Machine;
  /** The slot that remembers how much slack a cell was given, or -1 if cells are given none. */
  private readonly granted: number;
  private readonly moment: Moment = { complete: false, now: 0, byTimer: false };
  // The trigger works on a copy of the cell's slots, and in a merge on those of two.
  private readonly state: TriggerState;
  private readonly otherState: TriggerState;

  /** A cell's contents, as an accumulator that nothing else refers to if the cell `keeps` them. */
  gather = (cell: Cell, keeps: boolean): unknown =>
    keeps ? copyAccumulator(this.combiner, this.cells.accumulators[cell]) : this.cells.accumulators[cell];

  journal: Journal<Cell> | undefined = undefined;

  /** Called when a trigger finishes before its window expires. */
  onClosed: ((cell: Cell) => void) | undefined = undefined;

  constructor(
    readonly strategy: Strategy,
    readonly combiner: Combiner<unknown, unknown, unknown>,
    private readonly host: PaneHost,
  ) {
    const { definition } = triggerOf(strategy);
    this.machine = definition.compile(this.layout);
    const holdsAtEnd = strategy.timestampCombiner === 'endOfWindow';
    this.quiet = holdsAtEnd && !definition.watchesEarly;
    this.granted = holdsAtEnd && definition.watchesEarly ? this.layout.slot(0) : -1;
    this.holds = new Holds(strategy.timestampCombiner, this.cells, this.createQueue());
    this.histories = new Histories(this.cells, this.layout.initial);
    this.state = this.layout.createState();
    this.otherState = this.layout.createState();
  }

  /** For a time of each cell. */
  createQueue(): TimeQueue {
    const queue = new TimeQueue(this);
    this.cells.annexes.push(queue);
    return queue;
  }

  expiryOf(end: number): number {
    return end + this.strategy.allowedLateness;
  }

  hasExpired(end: number): boolean {
    return this.expiryOf(end) <= this.watermark;
  }

  createCell(key: unknown, start: number, end: number): Cell {
    return this.cells.add(key, start, end, this.combiner.createAccumulator());
  }

  /** Adds an element to an open cell. The caller has the window's `end` at hand, which saves reading it. */
  addElement(cell: Cell, end: number, value: unknown, timestamp: number): void {
    const { accumulators } = this.cells;
    accumulators[cell] = this.combiner.addInput(accumulators[cell], value);
    this.onElement(cell, end, timestamp);
  }

  /** After an element has gone into the contents of an open cell. */
  onElement(cell: Cell, end: number, timestamp: number): void {
    const { flags } = this.cells;
    this.journal?.touch(cell);
    if (end <= this.watermark) this.showElement(cell, timestamp);
    else if (this.quiet) flags[cell]! |= HAS_NEWS;
    else if (flags[cell]! < SLACK) this.showElement(cell, timestamp);
    else flags[cell] = (flags[cell]! - SLACK) | HAS_NEWS;
  }

  /** Stands for any number of elements that came while the rules were `quiet` and the window incomplete. */
  onQuietElements(cell: Cell): void {
    this.cells.flags[cell]! |= HAS_NEWS;
  }

  /** The watermark has just reached the window's end, though not its expiry. */
  onComplete(cell: Cell): void {
    if (this.cells.has(cell, CLOSED)) return;
    this.ask(cell, this.momentFor(cell, false), false, false);
    this.holds.onOverdue(cell);
  }

  /** Ends the cell. `wasComplete` says whether the watermark had reached the window's end before this advance. */
  onExpired(cell: Cell, wasComplete: boolean): void {
    if (!this.cells.has(cell, CLOSED)) this.fire(cell, true, wasComplete);
    this.remove(cell);
  }

  fireDeadlines(now: number): void {
    for (let cell; (cell = this.deadlines.due(now));) {
      this.deadlines.delete(cell);
      this.reconsider(cell, true);
    }
  }

  reconsider(cell: Cell, byTimer = false): void {
    const moment = this.momentFor(cell, byTimer);
    this.ask(cell, moment, moment.complete, false);
  }

  /** Ends `from`, and moves all its state to `into`. Call `onMerged` when the window has its new bounds. */
  merge(into: Cell, from: Cell): void {
    const { accumulators, flags } = this.cells;
    accumulators[into] = this.combiner.mergeAccumulators([accumulators[into], accumulators[from]]);
    flags[into]! |= flags[from]! & (PENDING | FILLED);
    if ((flags[into]! | flags[from]!) & HAS_HISTORY) {
      this.machine.merge(this.stateOf(into), this.stateOf(from, this.otherState));
      this.histories.writeTrigger(into, this.state);
    }
    this.holds.merge(into, from);
    this.remove(from);
  }

  /** A window that has grown is a new one. The element that made it grow must follow, or else `reconsider`. */
  onMerged(cell: Cell): void {
    const { histories, watermark } = this;
    const isComplete = this.cells.ends[cell]! <= watermark;
    if (isComplete || this.holds.queue.has(cell)) this.holds.onMerged(cell, watermark);
    if (!this.cells.has(cell, HAS_HISTORY)) return;
    histories.setCount(cell, PANES, 0);
    histories.setCount(cell, SETTLED_PANES, 0);
    this.machine.onMerged(this.stateOf(cell), this.momentFor(cell, false));
    histories.writeTrigger(cell, this.state);
    if (this.quiet && !isComplete) this.deadlines.delete(cell);
  }

  private remove(cell: Cell): void {
    this.deadlines.delete(cell);
    this.journal?.drop(cell);
    this.cells.remove(cell);
  }

  private showElement(cell: Cell, timestamp: number): void {
    const moment = this.momentFor(cell, false);
    this.cells.flags[cell]! |= PENDING | FILLED;
    if (!moment.complete) this.holds.onElement(cell, timestamp, this.watermark);
    this.ask(cell, moment, moment.complete, true);
  }

  private ask(cell: Cell, moment: Moment, wasComplete: boolean, forElement: boolean): void {
    const { machine, cells } = this;
    const state = this.stateOf(cell);
    this.journal?.touch(cell);
    if (forElement) machine.onElements(state, moment, 1);
    if (machine.shouldFire(state, moment)) this.fire(cell, machine.onFire(state, moment), wasComplete);
    if (cells.has(cell, CLOSED)) return this.onClosed?.(cell);
    if (this.layout.usesClock) this.setDeadline(cell, machine.nextDeadline(state, moment));
    if (forElement && this.granted >= 0 && !moment.complete)
      cells.flags[cell]! += (state[this.granted] = Math.min(machine.slack(state), MAX_SLACK)) * SLACK;
    this.histories.writeTrigger(cell, state);
  }

  private fire(cell: Cell, isLast: boolean, wasComplete: boolean): void {
    const { cells, combiner } = this;
    const timing = this.timingOf(cell, wasComplete);
    const timestamp = this.holds.release(cell);
    const keeps = !isLast && this.strategy.accumulation === 'accumulating';
    if (this.comesOut(cell, timing, isLast)) {
      const output = combiner.extractOutput(this.gather(cell, keeps));
      if (!keeps) cells.accumulators[cell] = isLast ? 0 : combiner.createAccumulator();
      this.host.emitPane(cell, output, timestamp, this.numberPane(cell, timing, isLast));
    }
    cells.flags[cell]! &= keeps ? ~PENDING : ~(PENDING | FILLED);
    if (!isLast) return;
    cells.flags[cell]! |= CLOSED;
    cells.accumulators[cell] = 0;
    this.deadlines.delete(cell);
  }

  /** A hold keeps the window from seeing its end pass, so a pane owed since before then is on time. */
  private timingOf(cell: Cell, wasComplete: boolean): PaneTiming {
    const { cells } = this;
    if (this.histories.count(cell, SETTLED_PANES) || (wasComplete && !cells.has(cell, HELD))) return 'LATE';
    return cells.ends[cell]! > this.watermark ? 'EARLY' : 'ON_TIME';
  }

  private comesOut(cell: Cell, timing: PaneTiming, isLast: boolean): boolean {
    if (this.cells.has(cell, PENDING)) return true;
    if (this.combiner.needsInput && !this.cells.has(cell, FILLED)) return false;
    const { onTimeBehavior, closingBehavior } = this.strategy;
    return (timing === 'ON_TIME' && onTimeBehavior === 'always') || (isLast && closingBehavior === 'always');
  }

  private numberPane(cell: Cell, timing: PaneTiming, isLast: boolean): PaneInfo {
    const { histories } = this;
    const index = histories.count(cell, PANES);
    if (isLast && timing === 'ON_TIME' && index === 0) return ONLY_FIRING;
    const settled = timing === 'EARLY' ? -1 : histories.count(cell, SETTLED_PANES);
    histories.setCount(cell, PANES, index + 1);
    if (settled >= 0) histories.setCount(cell, SETTLED_PANES, settled + 1);
    return paneInfo(timing, index, settled, isLast);
  }

  private momentFor(cell: Cell, byTimer: boolean): Moment {
    const { moment } = this;
    moment.complete = this.cells.ends[cell]! <= this.watermark;
    moment.byTimer = byTimer;
    if (this.layout.usesClock) moment.now = this.host.now();
    return moment;
  }

  /** A copy, to be written back. It first catches up on the elements that used the cell's slack. */
  private stateOf(cell: Cell, state = this.state): TriggerState {
    if (state.length === 0) return state;
    this.histories.readTrigger(cell, state);
    if (this.granted < 0) return state;
    const { flags } = this.cells;
    const unseen = state[this.granted]! - Math.floor(flags[cell]! / SLACK);
    if (unseen > 0) this.machine.onElements(state, this.moment, unseen);
    state[this.granted] = 0;
    flags[cell]! %= SLACK;
    return state;
  }

  private setDeadline(cell: Cell, time: number): void {
    if (time === Infinity) this.deadlines.delete(cell);
    else this.deadlines.set(cell, time);
  }
}
