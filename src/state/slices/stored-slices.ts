import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';
import type { Slices } from '../panes/pane-store';
import { KeySlices } from './key-slices';
import type { SliceSweep, SliceTotal, Tally } from './slice-sweep';
import type { WatchedSlices } from './watched-slices';

/** A piece's first byte. Part of the stored formats. */
export const SlicePiece = { watchedKey: 0, tally: 1, total: 2 } as const;

export function storedSlices(sweep: SliceSweep, watched: WatchedSlices): Omit<Slices, 'forEachPart'> {
  return {
    watch: (journal) => (sweep.journal = watched.journal = journal),
    saveHead: () => [sweep.nextEnd, sweep.tail.length],
    loadHead: (head) => sweep.arrange(...(head as [number, number])),
    save(out, piece: KeySlices | Tally | SliceTotal) {
      if (piece instanceof KeySlices) saveKeySlices(out, piece);
      else if ('slice' in piece) saveTotal(out, piece);
      else {
        out.byte(SlicePiece.tally);
        out.values(piece.key, piece.head, piece.tail);
      }
    },
    load(from) {
      const kind = from.byte();
      if (kind === SlicePiece.watchedKey) return loadKeySlices(from, watched);
      if (kind === SlicePiece.tally)
        return Object.assign(sweep.tallyOf(from.value()), { head: from.value(), tail: from.value() });
      const start = from.float();
      const slice = sweep.sliceAt(start, start + from.count(), start + from.count());
      return slice.pieces[sweep.addTotal(slice, from.value(), from.value())]!;
    },
  };
}

function saveTotal(out: Encoder, { slice, place, key }: SliceTotal): void {
  out.byte(SlicePiece.total);
  out.float(slice.start);
  out.count(slice.firstEnd - slice.start);
  out.count(slice.lastEnd - slice.start);
  out.value(key);
  out.value(slice.totals[place]);
}

/** The blocks' running totals are left out, to be worked out again. */
function saveKeySlices(out: Encoder, slices: KeySlices): void {
  out.byte(SlicePiece.watchedKey);
  out.value(slices.key);
  out.float(slices.detachedUntil);
  out.value(slices.undelivered);
  out.list(slices.between(), (block) =>
    out.list(block.slices.entries(), ([index, { accumulator }]) => {
      out.float(block.starts[index]!);
      out.value(accumulator);
    }),
  );
  out.values(slices.due, slices.rank);
}

function loadKeySlices(from: Decoder, watched: WatchedSlices): KeySlices {
  const slices = watched.slicesOf(from.value());
  slices.detachedUntil = from.float();
  slices.undelivered = from.value();
  from.each(() => from.each(() => (watched.edit(slices, from.float()).accumulator = from.value())));
  const [due, rank] = [from.value<number>(), from.value<number>()];
  if (due < Infinity) watched.file(slices, due, rank);
  return slices;
}
