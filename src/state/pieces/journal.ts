import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';

/** A piece of state that is an object. Any other is a row of a table, by its number. */
export interface PieceObject {
  /** The journal's own. It begins as 0. */
  journalRow: number;
}

export type Piece = number | PieceObject;

/**
 * Hears which pieces of a step's state change. A checkpoint is written while the step works on, so it must be
 * told before each change: that is when it saves a piece that it has not come to yet.
 */
export interface Journal<P extends Piece> {
  /** Before a change, and once a piece is made. */
  touch(piece: P): void;
  /** Before the user's code gets values that the piece holds, and may change them. */
  flush(piece: P): void;
  /** Likewise for the items of its lists, which are then written anew. */
  lend(piece: P): void;
  /** Before a piece is taken apart. A row may come again after this, as another piece. */
  drop(piece: P): void;
}

/** One kind of piece of a step's state. What it writes is part of the stored formats. */
export interface PieceStore<P extends Piece = Piece> {
  /** Called while the state is still empty. */
  watch(journal: Journal<P>): void;
  save(out: Encoder, piece: P): void;
  /** Pieces are loaded in the order in which they were made. */
  load(from: Decoder): P;
}
