import { appendAll } from '../../combiners/to-list';
import { isGlobal, showWindow, type Window } from '../../model/window';
import type { Port } from '../../runtime/junction';
import { type SideWindow, SideWindows } from '../../state/joins/side-windows';
import { DEFAULT_STRATEGY, isGlobalStrategy, type Strategy } from '../../state/panes/strategy';
import { checkWindow } from '../../windowing/window-fn';
import type { Firing } from './firings';
import type { ViewDefinition, ViewKind } from './view';

export const strategyOf = ({ stream }: Port): Strategy => stream.strategy ?? DEFAULT_STRATEGY;

/** One side input of a gate: its windows, and when each can be read. */
export class Side {
  readonly windows = new SideWindows();
  readonly kind: ViewKind;
  readonly waits: boolean;
  /** Windows that end by here are not waited for. It is past the side's watermark while that is idle. */
  readyUpTo = -Infinity;

  constructor(
    readonly name: string,
    { kind, waits }: ViewDefinition,
    readonly port: Port,
  ) {
    [this.kind, this.waits] = [kind, waits];
  }

  get lookback(): number {
    return strategyOf(this.port).windowFn.sideInputLookback ?? 0;
  }

  get isGlobal(): boolean {
    return isGlobalStrategy(strategyOf(this.port));
  }

  /** Throws if elements that are windowed so can't read it. */
  checkWindows(main: Strategy | undefined): void {
    const { strategy } = this.port.stream;
    if (!strategy) return;
    if (!strategy.windowFn.sideInputWindow) {
      throw new Error(
        `the side input ${this.name} has windows that no other can be projected onto, as sessions can't. Window it anew`,
      );
    }
    if (main && isGlobalStrategy(main) && !this.isGlobal)
      throw new Error(
        `the side input ${this.name} is windowed, but the main input is not. Put windowInto(…) before this step`,
      );
  }

  project(window: Window): Window {
    return checkWindow(strategyOf(this.port).windowFn.sideInputWindow!(window));
  }

  update(entry: SideWindow, { values, accumulates, once }: Firing): void {
    const { kind } = this;
    const { journal } = this.windows;
    journal?.touch(entry);
    try {
      entry.contents = kind.fold(accumulates ? entry.contents : undefined, values, once);
    } catch (error) {
      throw new Error(`the side input ${this.name} ${(error as Error).message}`, { cause: error });
    }
    if (!journal) return;
    entry.rows = appendAll((accumulates && entry.rows) || [], values);
    if (entry.rows.length > 2 * (kind.sizeOf?.(entry.contents) ?? Infinity))
      entry.rows = kind.rowsOf(entry.contents);
  }

  read(contents: unknown, window: Window): unknown {
    try {
      return this.kind.read(contents);
    } catch (error) {
      const where = isGlobal(window) ? '' : ` in window ${showWindow(window)}`;
      throw new Error(`the side input ${this.name}${where} ${(error as Error).message}`, { cause: error });
    }
  }
}
