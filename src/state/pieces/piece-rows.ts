import type { Piece, PieceObject } from './journal';

/** Gives pieces that are objects a row each, so that what is known of all pieces can lie in columns. */
export class PieceRows {
  private readonly objects: (PieceObject | undefined)[] = [undefined];
  private spare: number[] = [];

  add(piece: PieceObject): number {
    const row = this.spare.pop() ?? this.objects.length;
    this.objects[row] = piece;
    return (piece.journalRow = row);
  }

  pieceAt(row: number): Piece {
    return this.objects.length === 1 ? row : this.objects[row]!;
  }

  remove(piece: PieceObject): void {
    this.objects[piece.journalRow] = undefined;
    this.spare.push(piece.journalRow);
    piece.journalRow = 0;
  }

  /** No piece has a row from `rows` on. The lowest are then used first, so that the others empty. */
  trim(rows: number): void {
    if (rows < this.objects.length) this.objects.length = rows;
    this.spare = this.spare.filter((row) => row < rows).sort((a, b) => b - a);
  }
}
