// A piece is stored as fragments. The first stands for all of it. Each later one has what its lists have gained,
// and perhaps its other fields anew. Checkpoints and Kafka's changelog differ only in where they put them.
import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';

/** Where a fragment lies: its fields from `start`, if it has any, and then its items from `split`. */
export interface Fragment {
  readonly from: Decoder;
  readonly start: number;
  readonly split: number;
  readonly end: number;
}

export interface StoredPiece {
  /** Ids rise in the order in which the pieces were made. */
  readonly id: number;
  readonly fragments: readonly Fragment[];
}

/** Takes the fragments of one store. */
export interface FragmentSink {
  /** About how many bytes of a list go into one fragment. */
  readonly maxItemBytes: number;
  /** Gives the encoder that the next fragment is written to. */
  begin(): Encoder;
  /** The fragment ends where the encoder now stands. */
  put(id: number, isFirst: boolean, start: number, split: number): void;
  remove(id: number): void;
  /** Whether so much that is stale is stored of a piece that it should be written whole. */
  isScattered?(id: number, liveBytes: number): boolean;
  /** A piece could not be written. That is no fault of whoever is touching it. */
  fail(error: unknown): void;
}
