import type { Head } from '../../../runtime/state-description';
import { SlicePiece } from '../../../state/slices/stored-slices';
import type { StateShape } from '../checkpoint';
import type { Migration } from './migration';

const CELLS = 0;
const SLICES = 1;
/** Longer than any period. */
const LONG_AGO = 2 ** 42;

export function migrateGrouping(
  migration: Migration,
  { mergesWindows }: StateShape,
  maySlice: boolean,
): Head {
  const { from } = migration;
  const head = { inputWatermark: from.float(), hasEmitted: from.value(), hasStore: from.value() };
  if (!head.hasStore) return head;
  if (mergesWindows) migrateSessions(migration);
  else migrateWindows(migration);
  if (!maySlice || from.isAtEnd) return head;
  migrateWatched(migration);
  return { ...head, slices: migrateSweep(migration) };
}

function cellOf(migration: Migration): Uint8Array {
  const { from } = migration;
  return migration.bytesOf(() => {
    from.count();
    from.value();
    const shape = from.count();
    migration.values(Math.floor(shape / 2));
    return shape % 2 === 1 && [from.count(), from.count(), migration.rank(), migration.rank()];
  });
}

function migrateWindows(migration: Migration): void {
  const { from } = migration;
  from.each(() => {
    const window = from.blob(16);
    from.each(() => migration.add(CELLS, migration.values(1), window, cellOf(migration)));
  });
}

function migrateSessions(migration: Migration): void {
  const { from } = migration;
  const sessions = from.list(() => ({
    key: migration.values(1),
    window: from.blob(16),
    rank: migration.rank(),
    cell: cellOf(migration),
  }));
  for (const { key, window, cell } of sessions.sort((a, b) => a.rank - b.rank))
    migration.add(CELLS, key, window, cell);
}

function migrateWatched(migration: Migration): void {
  const { from } = migration;
  const keys = from.list(() => ({
    key: migration.values(1),
    rest: migration.bytesOf(() => [
      from.float(),
      from.value(),
      from.each(() => from.each(() => [from.float(), from.value()])),
    ]),
  }));
  // A key is written as state keeps it, and so in the same bytes both times.
  const dues = new Map<string, [end: number, rank: number]>();
  from.each(() => {
    const end = from.float();
    from.each(() => dues.set(migration.values(1).join(), [end, dues.size]));
  });
  for (const { key, rest } of keys)
    migration.add(
      SLICES,
      (out) => out.byte(SlicePiece.watchedKey),
      key,
      rest,
      dues.get(key.join()) ?? [Infinity, 0],
    );
}

function migrateSweep(migration: Migration): [nextEnd: number, tailLength: number] {
  const { from } = migration;
  const addTotal = (start: number, firstEnd: number, lastEnd: number, ...keyAndTotal: Uint8Array[]): void =>
    migration.add(
      SLICES,
      (out) => {
        out.byte(SlicePiece.total);
        out.float(start);
        out.count(firstEnd - start);
        out.count(lastEnd - start);
      },
      ...keyAndTotal,
    );
  from.each(() => {
    const times = [from.float(), from.float(), from.float()] as const;
    from.each(() => addTotal(...times, migration.values(2)));
  });
  const keys = from.list(() => {
    const key = migration.values(1);
    migration.add(SLICES, (out) => out.byte(SlicePiece.tally), key, migration.values(2));
    return key;
  });
  const readSlice = (): { lastEnd: number; totals: Uint8Array[][] } => ({
    lastEnd: from.float(),
    totals: Array.from({ length: from.count() }, () => [keys[from.count()]!, migration.values(1)]),
  });
  const [head, tail, nextEnd] = [from.list(readSlice), from.list(readSlice), from.float()];
  // The starts of the slices in the window were not stored. All that they still do is to order them.
  [...tail.reverse(), ...head].forEach(({ lastEnd, totals }, index) => {
    const start = nextEnd - LONG_AGO + index;
    for (const total of totals) addTotal(start, start, lastEnd, ...total);
  });
  return [nextEnd, tail.length];
}
