import { type Combiner, copyAccumulator } from '../../combiners/combine-fn';
import { ONLY_FIRING, type PaneInfo, paneInfo, type PaneTiming } from '../../model/pane';
import { Layout, type Machine, type Moment } from '../../triggers/machine';
import { TimeQueue } from '../collections/time-queue';
import type { Journal } from '../pieces/journal';
import { type Cell, Cells, CLOSED, FILLED, HAS_NEWS, HELD, MAX_SLACK, PENDING, SLACK } from './cells';
import { Histories, type History, PANES, SETTLED_PANES } from './histories';
import { Holds } from './holds';
import { type Strategy, triggerOf } from './strategy';

/** The step that the rules work for. */
export interface PaneHost {
  readonly clock: { now(): number };
  emitPane(cell: Cell, output: unknown, timestamp: number, pane: PaneInfo): void;
}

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
  readonly layout = new Layout([0, 0]);
  /** Whether an element of an incomplete window changes nothing but the contents. */
  readonly quiet: boolean;
  /** Whether the trigger cares about such an element. */
  readonly watchesEarly: boolean;
  readonly machine: Machine;
  private readonly slackPerElement: number;
  /** The slot that remembers how much slack a cell was given, or -1 if cells are given none. */
  private readonly granted: number;
  private readonly moment: Moment = { complete: false, now: 0, byTimer: false };
  /** That of the cell in hand. */
  private readonly history: History;

  /** A cell's contents, as an accumulator that nothing else refers to if the cell `keeps` them. */
  gather = (cell: Cell, keeps: boolean): unknown =>
    keeps ? copyAccumulator(this.combiner, this.cells.accumulators[cell]) : this.cells.accumulators[cell];

  journal: Journal<Cell> | undefined = undefined;
  /** If set, the trigger is not asked after each element. The cells are kept here until `endBurst`. */
  burst: Set<Cell> | undefined = undefined;
  /** No cell owes a pane once the watermark is here, unless it holds that back or fires as it closes. */
  owedUntil = -Infinity;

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
    this.watchesEarly = definition.watchesEarly;
    this.quiet = holdsAtEnd && !this.watchesEarly;
    this.slackPerElement = this.quiet ? 0 : SLACK;
    this.granted = holdsAtEnd && this.watchesEarly ? this.layout.slot(0) : -1;
    this.holds = new Holds(strategy.timestampCombiner, this.cells, this.createQueue());
    this.histories = new Histories(this.cells, this.layout.initial);
    this.history = this.layout.initial.slice();
  }

  /** For a time of each cell. */
  createQueue(): TimeQueue {
    const queue = new TimeQueue(this);
    this.cells.columnFamilies.push(queue);
    return queue;
  }

  expiryOf(end: number): number {
    return end + this.strategy.allowedLateness;
  }

  hasExpired(end: number): boolean {
    return this.expiryOf(end) <= this.watermark;
  }

  createCell(key: unknown, start: number, end: number): Cell {
    this.owePaneUntil(end);
    const cell = this.cells.add(key, start, end, this.combiner.createAccumulator());
    this.journal?.touch(cell);
    return cell;
  }

  owePaneUntil(watermark: number): void {
    if (watermark > this.owedUntil) this.owedUntil = watermark;
  }

  /** Adds an element to an open cell. The caller has the window's `end` at hand, which saves reading it. */
  addElement(cell: Cell, end: number, value: unknown, timestamp: number): void {
    const { accumulators } = this.cells;
    this.journal?.touch(cell);
    accumulators[cell] = this.combiner.addInput(accumulators[cell], value);
    this.onElement(cell, end, timestamp);
  }

  /** After an element has gone into the contents of an open cell, which the caller has touched. */
  onElement(cell: Cell, end: number, timestamp: number): void {
    const { flags } = this.cells;
    const left = flags[cell]! - this.slackPerElement;
    if (left >= 0 && end > this.watermark) flags[cell] = left | HAS_NEWS;
    else this.showElement(cell, timestamp);
  }

  /** The watermark has just reached the window's end, though not its expiry. */
  onComplete(cell: Cell): void {
    if (this.cells.has(cell, CLOSED)) return;
    this.ask(cell, this.momentFor(cell, false), false, false);
    this.holds.onOverdue(cell);
  }

  /** Ends the cell. `wasComplete` says whether the watermark had reached the window's end before this advance. */
  onExpired(cell: Cell, wasComplete: boolean): void {
    if (!this.cells.has(cell, CLOSED)) this.fire(cell, this.historyOf(cell), true, wasComplete);
    this.remove(cell);
  }

  fireDeadlines(now: number): void {
    for (let cell; (cell = this.deadlines.due(now));) {
      this.journal?.touch(cell);
      this.deadlines.delete(cell);
      this.reconsider(cell, true);
    }
  }

  reconsider(cell: Cell, byTimer = false): void {
    const moment = this.momentFor(cell, byTimer);
    this.ask(cell, moment, moment.complete, false);
  }

  endBurst(): void {
    for (const cell of this.burst!) this.reconsider(cell);
  }

  remove(cell: Cell): void {
    this.burst?.delete(cell);
    this.journal?.drop(cell);
    this.deadlines.delete(cell);
    this.cells.remove(cell);
  }

  momentFor(cell: Cell, byTimer: boolean): Moment {
    const { moment } = this;
    moment.complete = this.cells.ends[cell]! <= this.watermark;
    moment.byTimer = byTimer;
    if (this.layout.usesClock) moment.now = this.host.clock.now();
    return moment;
  }

  /** A copy, to be written back. It first catches up on the elements that used the cell's slack. */
  historyOf(cell: Cell, history = this.history): History {
    this.journal?.touch(cell);
    this.histories.read(cell, history);
    if (this.granted < 0) return history;
    const { flags } = this.cells;
    const unseen = history[this.granted]! - Math.floor(flags[cell]! / SLACK);
    if (unseen > 0) this.machine.onElements(history, this.moment, unseen);
    history[this.granted] = 0;
    flags[cell]! %= SLACK;
    return history;
  }

  private showElement(cell: Cell, timestamp: number): void {
    const moment = this.momentFor(cell, false);
    this.cells.flags[cell]! |= PENDING | FILLED;
    if (!moment.complete) this.holds.onElement(cell, timestamp, this.watermark);
    if (moment.complete || this.watchesEarly) this.ask(cell, moment, moment.complete, true);
  }

  private ask(cell: Cell, moment: Moment, wasComplete: boolean, forElement: boolean): void {
    const { machine, cells } = this;
    const history = this.historyOf(cell);
    if (forElement) machine.onElements(history, moment, 1);
    if (this.burst !== undefined && this.defers(cell, forElement)) return this.histories.write(cell, history);
    if (machine.shouldFire(history, moment))
      this.fire(cell, history, machine.onFire(history, moment), wasComplete);
    if (moment.complete && cells.has(cell, PENDING)) this.owePaneUntil(this.expiryOf(cells.ends[cell]!));
    const isClosed = cells.has(cell, CLOSED);
    const deadline = isClosed || !this.layout.usesClock ? Infinity : machine.nextDeadline(history, moment);
    if (deadline < Infinity) this.deadlines.set(cell, deadline);
    else this.deadlines.delete(cell);
    if (isClosed) return this.onClosed?.(cell);
    if (forElement && this.granted >= 0 && !moment.complete)
      cells.flags[cell]! += (history[this.granted] = Math.min(machine.slack(history), MAX_SLACK)) * SLACK;
    this.histories.write(cell, history);
  }

  private defers(cell: Cell, forElement: boolean): boolean {
    if (forElement) this.burst!.add(cell);
    else this.burst!.delete(cell);
    return forElement;
  }

  private fire(cell: Cell, history: History, isLast: boolean, wasComplete: boolean): void {
    const { cells, combiner } = this;
    const timing = this.timingOf(cell, history, wasComplete);
    const timestamp = this.holds.release(cell);
    const keeps = !isLast && this.strategy.accumulation === 'accumulating';
    if (this.comesOut(cell, timing, isLast)) {
      if (!keeps) this.journal?.lend(cell);
      const output = combiner.extractOutput(this.gather(cell, keeps));
      if (!keeps) cells.accumulators[cell] = isLast ? 0 : combiner.createAccumulator();
      this.host.emitPane(cell, output, timestamp, numberPane(history, timing, isLast));
    }
    cells.flags[cell]! &= keeps ? ~PENDING : ~(PENDING | FILLED);
    if (!isLast) return;
    cells.flags[cell]! |= CLOSED;
    cells.accumulators[cell] = 0;
  }

  /** A hold keeps the window from seeing its end pass, so a pane owed since before then is on time. */
  private timingOf(cell: Cell, history: History, wasComplete: boolean): PaneTiming {
    if (history[SETTLED_PANES]! > 0 || (wasComplete && !this.cells.has(cell, HELD))) return 'LATE';
    return this.cells.ends[cell]! > this.watermark ? 'EARLY' : 'ON_TIME';
  }

  private comesOut(cell: Cell, timing: PaneTiming, isLast: boolean): boolean {
    if (this.cells.has(cell, PENDING)) return true;
    if (this.combiner.needsInput && !this.cells.has(cell, FILLED)) return false;
    const { onTimeBehavior, closingBehavior } = this.strategy;
    return (timing === 'ON_TIME' && onTimeBehavior === 'always') || (isLast && closingBehavior === 'always');
  }
}

function numberPane(history: History, timing: PaneTiming, isLast: boolean): PaneInfo {
  if (isLast && timing === 'ON_TIME' && history[PANES] === 0) return ONLY_FIRING;
  return paneInfo(timing, history[PANES]!++, timing === 'EARLY' ? -1 : history[SETTLED_PANES]!++, isLast);
}
