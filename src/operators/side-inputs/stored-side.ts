import type { SideWindow, Waiter } from '../../state/joins/side-windows';
import type { PieceStore } from '../../state/pieces/journal';
import type { Side } from './side';

/** A side's windows, unless it is read anew at each start, and the main elements that wait for them. */
export function storedSide(side: Side, isKept: boolean): [PieceStore<SideWindow>, PieceStore<Waiter>] {
  const { windows, kind } = side;
  return [
    {
      watch: (journal) => (windows.journal = isKept ? journal : undefined),
      save(out, { window, rows }) {
        out.values(window.start, window.end);
        out.growing(rows);
      },
      load(from) {
        const entry = windows.at({ start: from.value(), end: from.value() });
        const stored = from.value();
        // Format 1 has a table as it stood.
        entry.rows = stored === undefined || Array.isArray(stored) ? stored : kind.rowsOf(stored);
        entry.contents = entry.rows && kind.fold(undefined, entry.rows, false);
        return entry;
      },
    },
    {
      watch: (journal) => (windows.waiterJournal = journal),
      save: (out, { value, timestamp, window, pane }) =>
        out.values(value, timestamp, window.start, window.end, pane),
      load(from) {
        const waiter: Waiter = {
          value: from.value(),
          timestamp: from.value(),
          window: { start: from.value(), end: from.value() },
          pane: from.value(),
          journalRow: 0,
        };
        windows.wait(side.project(waiter.window), waiter);
        return waiter;
      },
    },
  ];
}
