import type { Window, Windows } from '../../model/window';
import type { PieceObject, PieceStore } from '../pieces/journal';
import type { Cell } from './cells';
import type { PaneRules } from './pane-rules';

/** Where a grouping keeps its cells. */
export interface PaneStore {
  /** The keys and windows, or for a sliding combine the keys, that have state. */
  readonly liveKeys: number;
  readonly timerCount: number;
  /** The watermark below which `advance` has nothing to do. */
  readonly nextWake: number;
  /** Whether it keeps elements for windows that have no cells yet. */
  readonly hasSlicesAhead?: boolean;
  /** Takes an element, and says which windows it missed, if any. */
  add(key: unknown, value: unknown, timestamp: number, windows: Windows): Misses | undefined;
  /** Acts on the rules' watermark, which has come from `previous`. */
  advance(previous: number): void;
  /** Makes a cell, for a restore. */
  cellAt(key: unknown, window: Window): Cell;
  cellsOfKey(key: unknown): Cell[];
  /** Where quiet keys expire: the time from which that counts. */
  lastSeen?(cell: Cell): number;
  see?(cell: Cell, time: number): void;
  readonly slices?: Slices;
}

/** What a sliding combine keeps outside its cells. */
export interface Slices extends PieceStore<PieceObject> {
  saveHead(): unknown;
  /** Once the pieces are loaded. */
  loadHead(head: unknown): void;
  /** Shows each accumulator that belongs in the key's next pane of a window. They must not be changed. */
  forEachPart(key: unknown, show: (window: Window, accumulator: unknown) => void): void;
}

/** `ordered` says that values must reach the combiner as they arrived. `undefined` asks for the usual store. */
export type StoreFactory = (rules: PaneRules, ordered: boolean) => PaneStore | undefined;

export interface Misses {
  readonly expired: Window[];
  readonly closed: Window[];
}

export function miss(misses: Misses | undefined, reason: keyof Misses, window: Window): Misses {
  const all = misses ?? { expired: [], closed: [] };
  all[reason].push({ start: window.start, end: window.end });
  return all;
}
