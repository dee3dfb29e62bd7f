import type { Window } from '../../model/window';
import { CLOSED, DETACHED } from '../panes/cells';
import type { PaneRules } from '../panes/pane-rules';
import type { WindowStore } from '../panes/window-store';
import type { SliceSweep } from './slice-sweep';
import type { WatchedSlices } from './watched-slices';

interface SlidingState {
  readonly rules: PaneRules;
  readonly windows: WindowStore;
  readonly sweep: SliceSweep;
  readonly watched: WatchedSlices;
  readonly size: number;
  readonly period: number;
}

type Show = (window: Window, accumulator: unknown) => void;

/** Shows what a key's slices would give to each of their windows, if that fired now. */
export function forEachPart(state: SlidingState, key: unknown, show: Show): void {
  showSwept(state, key, show);
  showWatched(state, key, show);
}

function showSwept({ sweep, size, period }: SlidingState, key: unknown, show: Show): void {
  const showIn = (firstEnd: number, lastEnd: number, total: unknown): void => {
    for (let end = firstEnd; end <= lastEnd; end += period) show({ start: end - size, end }, total);
  };
  const tally = sweep.tallies.get(key);
  if (tally) {
    // A total of the tail stands for all its slices from one on, and holds until that one leaves.
    let [total, from] = [tally.tail, sweep.nextEnd];
    for (const { tallies, totals, lastEnd } of [...sweep.tail].reverse()) {
      const place = tallies.indexOf(tally);
      if (place < 0) continue;
      showIn(from, lastEnd, total);
      [total, from] = [totals[place], Math.max(from, lastEnd + period)];
    }
    for (const { tallies, totals, lastEnd } of sweep.head) {
      const place = tallies.indexOf(tally);
      if (place >= 0) showIn(sweep.nextEnd, lastEnd, totals[place]);
    }
  }
  for (const { places, totals, firstEnd, lastEnd } of [...sweep.open.values()].sort(
    (a, b) => a.start - b.start,
  )) {
    const place = places.get(key);
    if (place !== undefined) showIn(firstEnd, lastEnd, totals[place]);
  }
}

function showWatched(
  { rules, windows, watched, size, period }: SlidingState,
  key: unknown,
  show: Show,
): void {
  const slices = watched.keys.get(key);
  if (!slices) return;
  const showIn = (start: number, total: unknown, unless: number): void => {
    for (let end = watched.firstEndOf(start); end <= watched.lastEndOf(start); end += period) {
      const window = { start: end - size, end };
      const bucket = windows.buckets.get(window);
      const cell = bucket && windows.find(bucket, key);
      if (!rules.hasExpired(end) && !(cell && rules.cells.has(cell, unless))) show(window, total);
    }
  };
  for (const block of slices.between())
    block.slices.forEach(({ accumulator }, index) =>
      showIn(block.starts[index]!, accumulator, CLOSED | DETACHED),
    );
  for (const [start, total] of slices.undelivered ?? []) showIn(start, total, CLOSED);
}
