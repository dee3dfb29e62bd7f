import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';
import { loadTime, saveTime } from '../bytes/timers';
import { type Cell, CLOSED, HAS_HISTORY, LIVE, PENDING, SLACK } from './cells';
import { FIRST_TRIGGER_SLOT, PANES, SETTLED_PANES } from './histories';
import type { PaneRules } from './pane-rules';

/** The flags below this are stored as they are, and the slack right above them. */
const STORED_SLACK = 32;
const NO_PANES = [0, 0];

/** All but the key and the window. `listDepth` says how the accumulator grows, as in `Encoder.growing`. */
export function saveCell(out: Encoder, rules: PaneRules, cell: Cell, listDepth: number): void {
  const { cells, histories, holds, deadlines, layout } = rules;
  const flags = cells.flags[cell]!;
  out.count((flags % STORED_SLACK) + Math.floor(flags / SLACK) * STORED_SLACK);
  out.growing(cells.accumulators[cell], listDepth);
  const history = flags & HAS_HISTORY ? histories.read(cell, layout.initial.slice()) : NO_PANES;
  const hasMore = history[PANES]! > 0 || holds.queue.has(cell) || deadlines.has(cell);
  out.count((history.length - FIRST_TRIGGER_SLOT) * 2 + Number(hasMore));
  for (let slot = FIRST_TRIGGER_SLOT; slot < history.length; slot++) out.value(history[slot]);
  if (!hasMore) return;
  out.count(history[PANES]!);
  out.count(history[SETTLED_PANES]!);
  saveTime(out, holds.queue, cell);
  saveTime(out, deadlines, cell);
}

export function loadCell(from: Decoder, rules: PaneRules, cell: Cell): void {
  const { cells, histories, holds, deadlines, layout } = rules;
  const flags = from.count();
  cells.flags[cell] = LIVE + (flags % STORED_SLACK) + Math.floor(flags / STORED_SLACK) * SLACK;
  if (cells.has(cell, CLOSED)) rules.onClosed?.(cell);
  const end = cells.ends[cell]!;
  if (end <= rules.watermark && cells.has(cell, PENDING)) rules.owePaneUntil(rules.expiryOf(end));
  cells.accumulators[cell] = from.value();
  const shape = from.count();
  if (shape === 0) return;
  const history = layout.initial.slice();
  if (shape > 1)
    for (let slot = FIRST_TRIGGER_SLOT; slot < history.length; slot++) history[slot] = from.value();
  if (shape % 2 === 1) {
    history[PANES] = from.count();
    history[SETTLED_PANES] = from.count();
    loadTime(from, holds.queue, cell);
    loadTime(from, deadlines, cell);
  }
  histories.write(cell, history);
}
