import { isBarrier } from '../../model/barrier';
import type { Control, Dropped } from '../../model/message';
import type { PaneInfo } from '../../model/pane';
import { listWindows, showWindow, type Window, type Windows } from '../../model/window';
import { Backpressure } from '../../runtime/backpressure';
import { Junction, type Port } from '../../runtime/junction';
import { afterDelivery, isBurstOpen, Phase } from '../../runtime/mailbox';
import { defineCollection, type ElementOptions } from '../../runtime/operator';
import type { Site } from '../../runtime/site';
import { extended, type Inspection, type StateDescription } from '../../runtime/state-description';
import type { PCollection, Stream } from '../../runtime/stream';
import { type SideWindow, SideWindows, type Waiter } from '../../state/joins/side-windows';
import { describeWindows } from '../../state/panes/strategy';
import { type Firing, FiringStep } from './firings';
import { Side, strategyOf } from './side';
import { storedSide } from './stored-side';
import type { ViewDefinition } from './view';

/** With this many elements waiting, the main source is paused if it can be. */
const PAUSE_AT = 1000;

/** Lets a main element through once each side input is ready for its window, with their values beside it. */
export class GateStep<T> extends Junction<T> {
  readonly sides: readonly Side[];
  private readonly main: Port;
  /** How far the main input counts as having come. The sides overtake it while it is idle. */
  private mainReached = -Infinity;
  /** Main elements that came while a side was in the middle of a burst, which they are to see whole. */
  private deferred: Waiter[] = [];
  private readonly slot: { current: unknown } = { current: undefined };
  /** The main window for which the slot stands, until a side changes. */
  private slotWindow: Window | undefined = undefined;
  private queue: { window: Window; sideWindow: Window; windows: SideWindows } | undefined = undefined;
  private readonly backpressure = new Backpressure(this);
  private readonly waitForSides = this.createWait();
  private readonly waitToFree = this.createWait();

  constructor(site: Site, views: [string, ViewDefinition][]) {
    super(site, views.length + 1);
    this.sides = views.map(([name, view], index) => new Side(name, view, this.port(index)));
    this.main = this.port(views.length);
  }

  override isLookup(index: number): boolean {
    return index !== this.main.index;
  }

  elementFrom(port: Port, value: unknown, timestamp: number, windows: Windows, pane: PaneInfo): void {
    if (port !== this.main) return this.updateAll(this.sides[port.index]!, windows, value as Firing);
    let needsProgress = false;
    for (const window of listWindows(windows)) {
      const waiter = { value, timestamp, window, pane, journalRow: 0 };
      if (this.deferred.length > 0 || isBurstOpen()) this.defer(waiter);
      else if (this.accept(waiter)) needsProgress = true;
    }
    if (needsProgress) this.progress();
  }

  /** A side's watermark mostly matters only to the elements that wait for it. */
  override watermarkFrom(port: Port): void {
    const side = this.sides[port.index];
    if (side) this.updateReadiness(side);
    if (this.ports.every(({ done }) => done)) this.acceptDeferred();
    else if (!side || this.main.idle || port.idle || side.windows.waiting > 0) this.progress();
  }

  override other(message: Dropped | Control): void {
    if (isBarrier(message)) this.acceptDeferred();
    super.other(message);
  }

  override progress(): void {
    const { main, sides } = this;
    if (this.deferred.length > 0) return;
    for (const side of sides) {
      this.updateReadiness(side);
      for (let due; (due = side.windows.awaited.due(side.readyUpTo));) this.release(side, due.owner);
    }
    let held = Infinity;
    let awaited = Infinity;
    for (const { windows } of sides) {
      held = Math.min(held, windows.holds.earliest);
      awaited = Math.min(awaited, windows.awaited.earliest);
    }
    const { waiting } = this;
    if (main.done && waiting === 0) return this.complete();
    this.freeWindows(held);
    this.waitForSides.set(awaited);
    this.inputIdle = main.idle;
    this.advance(Math.min(main.reached, held), waiting > 0);
    if (waiting >= PAUSE_AT) this.pauseMain();
    else this.backpressure.release();
  }

  override describeState(): StateDescription {
    const { sides } = this;
    return extended(super.describeState(), {
      kind: 'side inputs',
      settings: () =>
        sides
          .map(
            ({ name, kind, port }) => `${name} as ${kind.name} in ${describeWindows(port.stream.strategy)}`,
          )
          .join('; '),
      attach: () => sides.flatMap((side) => storedSide(side, this.keeps(side.port.stream))),
      save: () => ({ mainReached: this.mainReached }),
      load: ({ mainReached = -Infinity }) => (this.mainReached = mainReached),
      // A table that had been loaded is now loaded anew, and waited for again.
      onNewSource: (index) => this.reopenPort(this.port(index)) && sides[index]?.windows.empty(),
      inspect: () => this.inspect(),
    });
  }

  private inspect(): Inspection {
    const [first] = this.sides
      .filter(({ windows }) => windows.waiting > 0)
      .sort((a, b) => a.windows.holds.earliest - b.windows.holds.earliest);
    return {
      liveKeys: this.sides.reduce((sum, { windows }) => sum + windows.size, 0),
      timers: 0,
      heldBy:
        first &&
        `elements that wait for the side input ${first.name} in window ${showWindow(first.windows.holds.peek()!.owner.window)}`,
    };
  }

  protected override derive({ scheduler, dependsOn }: Stream): Stream {
    const { stream: main } = this.main;
    for (const side of this.sides) side.checkWindows(main.strategy);
    return { ...main, scheduler: main.scheduler ?? scheduler, dependsOn, side: this.slot };
  }

  private updateReadiness(side: Side): void {
    const { port } = side;
    if (!port.idle) side.readyUpTo = port.reached;
    // No watermark overtakes the global window, so there silence itself says that the side is empty.
    else if (side.isGlobal) side.readyUpTo = side.kind.needsValue ? port.reached : Infinity;
    else side.readyUpTo = this.watermarks.overtake(port, this.main.reached);
  }

  private freeWindows(held: number): void {
    const { main, sides } = this;
    this.mainReached = Math.max(
      this.mainReached,
      main.idle ? this.watermarks.overtake(main, this.sidesReached()) : main.reached,
    );
    const { allowedLateness } = strategyOf(main);
    const oldestNeeded = Math.min(held, this.mainReached - allowedLateness);
    let next = Infinity;
    for (const { windows, lookback } of sides) {
      if (windows.freeUpTo(oldestNeeded - lookback)) this.slotWindow = undefined;
      next = Math.min(next, windows.earliestEnd + lookback + allowedLateness);
    }
    this.waitToFree.set(next);
  }

  /** The least watermark of the windowed sides that are running, which are those whose state grows. */
  private sidesReached(): number {
    const running = this.sides.filter(({ port, isGlobal }) => port.reached < Infinity && !isGlobal);
    return running.length > 0 ? Math.min(...running.map(({ port }) => port.reached)) : -Infinity;
  }

  /** An idle side waits for the main input in turn, and a side made by hand might be fed by any source. */
  private pauseMain(): void {
    const awaited = this.sides.filter(({ windows }) => windows.waiting > 0).map(({ port }) => port);
    const mayPause = awaited.every(({ idle, stream }) => !idle && stream.dependsOn.length > 0);
    this.backpressure.pause(
      mayPause ? this.main.stream.sources : [],
      awaited.flatMap(({ stream }) => stream.dependsOn),
    );
  }

  private defer(waiter: Waiter): void {
    if (this.deferred.push(waiter) === 1)
      afterDelivery(Phase.readViews, () => this.inTurn(() => this.acceptDeferred()));
  }

  private acceptDeferred(): void {
    for (const waiter of this.deferred.splice(0)) if (!this.ended) this.accept(waiter);
    this.progress();
  }

  /** Says whether that may have changed what is held or awaited. */
  private accept(waiter: Waiter): boolean {
    if (this.joinsQueue(waiter)) return this.waiting === PAUSE_AT;
    this.admit(waiter, true);
    return this.slotWindow === undefined;
  }

  private get waiting(): number {
    let waiting = 0;
    for (const { windows } of this.sides) waiting += windows.waiting;
    return waiting;
  }

  /** Has it wait behind the last element that had to, if that was in the same window and still does. */
  private joinsQueue(waiter: Waiter): boolean {
    const { queue } = this;
    if (queue?.window !== waiter.window || waiter.window.end <= this.mainReached) return false;
    queue.windows.wait(queue.sideWindow, waiter);
    return true;
  }

  private updateAll(side: Side, windows: Windows, firing: Firing): void {
    for (const window of listWindows(windows)) this.attempt(() => this.update(side, window, firing));
    this.progress();
  }

  private update(side: Side, window: Window, firing: Firing): void {
    const entry = side.windows.at(window);
    this.slotWindow = undefined;
    side.update(entry, firing);
    this.release(side, entry);
  }

  private release(side: Side, entry: SideWindow): void {
    this.queue = undefined;
    for (const waiter of side.windows.release(entry)) if (!this.ended) this.admit(waiter, false);
  }

  private admit(waiter: Waiter, isNew: boolean): void {
    const { value, timestamp, window, pane } = waiter;
    try {
      const isCurrent = window === this.slotWindow && (!isNew || window.end > this.mainReached);
      if (!isCurrent && !this.fillSlot(waiter, isNew)) return;
    } catch (error) {
      return this.reject(error, value, timestamp, [window]);
    }
    this.emitted++;
    this.next.element(value as T, timestamp, [window], pane);
  }

  /** Reads the sides for the waiter's window, or else has it wait or drops it. */
  private fillSlot(waiter: Waiter, isNew: boolean): boolean {
    const { window } = waiter;
    this.slotWindow = undefined;
    let values: [string, unknown][] | undefined;
    for (const side of this.sides) {
      const sideWindow = side.project(window);
      if (isNew && this.isFreed(side, window, sideWindow)) {
        this.drop('expired', waiter.value, waiter.timestamp, [window]);
        return false;
      }
      const contents = side.windows.table.get(sideWindow)?.contents;
      if (contents === undefined && side.waits && !this.mayReadEmpty(side, sideWindow, waiter)) return false;
      (values ??= []).push([side.name, side.read(contents, sideWindow)]);
    }
    this.slot.current = Object.fromEntries(values!);
    this.slotWindow = window;
    return true;
  }

  /** If not, the element waits, or is dropped since a drain has cut the side short before it had an answer. */
  private mayReadEmpty(side: Side, sideWindow: Window, waiter: Waiter): boolean {
    const { value, timestamp, window } = waiter;
    if (side.readyUpTo < sideWindow.end) {
      side.windows.wait(sideWindow, waiter);
      this.queue = { window, sideWindow, windows: side.windows };
      return false;
    }
    const { done, lastWatermark, stream } = side.port;
    const isCutShort = this.site.graph.draining && done && lastWatermark < sideWindow.end;
    const isLoaded = stream.bounded === true && !stream.leadsClock;
    if (
      !isCutShort ||
      !(side.kind.needsValue || (side.isGlobal && !isLoaded && stream.bounded !== undefined))
    )
      return true;
    this.drop(
      'error',
      value,
      timestamp,
      [window],
      new Error(`the pipeline was drained before the side input ${side.name} had a value`),
    );
    return false;
  }

  private isFreed(side: Side, window: Window, sideWindow: Window): boolean {
    const expiredUpTo = this.mainReached - strategyOf(this.main).allowedLateness;
    if (sideWindow.end + side.lookback > expiredUpTo) return false;
    if (window.end <= expiredUpTo) return true;
    throw new Error(
      `window ${showWindow(sideWindow)} of the side input ${side.name} is gone; give its WindowFn a longer sideInputLookback`,
    );
  }
}

export function gate<T>(
  name: string,
  options: ElementOptions,
  main: PCollection<T>,
  views: [string, ViewDefinition][],
): PCollection<T> {
  const firings = views.map(([side, { source }]) =>
    defineCollection(`${name}/${side}`, {}, [source], (site) => new FiringStep(site)),
  );
  // The sides come first, so that their sources start first and fewer main elements wait.
  return defineCollection(
    `${name}/sideInputs`,
    options,
    [...firings, main],
    (site) => new GateStep<T>(site, views),
  );
}
