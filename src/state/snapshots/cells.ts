import { type Cell, HAS_HISTORY, LIVE, SLACK } from '../cells';
import { PANES, SETTLED_PANES } from '../histories';
import type { PaneRules } from '../pane-rules';
import type { Decoder } from './decoder';
import type { Encoder } from './encoder';
import { loadTime, saveTime } from './timers';

/** The flags below this are stored as they are, and the slack right above them. */
const STORED_SLACK = 32;

/** All but the key and the window, which the store writes. */
export function saveCell(out: Encoder, rules: PaneRules, cell: Cell): void {
  const { cells, histories, holds, deadlines, layout } = rules;
  const flags = cells.flags[cell]!;
  out.count((flags % STORED_SLACK) + Math.floor(flags / SLACK) * STORED_SLACK);
  out.value(cells.accumulators[cell]);
  const slots = flags & HAS_HISTORY ? layout.initial.length : 0;
  const hasMore = histories.count(cell, PANES) > 0 || holds.queue.has(cell) || deadlines.has(cell);
  out.count(slots * 2 + Number(hasMore));
  if (slots > 0) {
    const trigger = layout.createState();
    histories.readTrigger(cell, trigger);
    for (const slot of trigger) out.value(slot);
  }
  if (!hasMore) return;
  out.count(histories.count(cell, PANES));
  out.count(histories.count(cell, SETTLED_PANES));
  saveTime(out, holds.queue, cell);
  saveTime(out, deadlines, cell);
}

export function loadCell(from: Decoder, rules: PaneRules, cell: Cell): void {
  const { cells, histories, holds, deadlines, layout } = rules;
  const flags = from.count();
  cells.flags[cell] = LIVE + (flags % STORED_SLACK) + Math.floor(flags / STORED_SLACK) * SLACK;
  cells.accumulators[cell] = from.value();
  const shape = from.count();
  if (shape > 1) {
    const trigger = layout.initial.map(() => from.value<number>());
    histories.writeTrigger(cell, trigger);
  }
  if (shape % 2 === 0) return;
  for (const which of [PANES, SETTLED_PANES] as const) {
    const count = from.count();
    if (count > 0) histories.setCount(cell, which, count);
  }
  loadTime(from, holds.queue, cell);
  loadTime(from, deadlines, cell);
}
