import type { ClassCoder } from '../../../model/coder';
import { Decoder } from '../../../state/bytes/decoder';
import { Encoder } from '../../../state/bytes/encoder';
import type { StoredPiece } from '../../../state/pieces/fragments';

/** Makes pieces out of a step's bytes of an earlier format. Users' values are copied as they are stored. */
export class Migration {
  private readonly out: Encoder;
  private readonly spans: [start: number, end: number][][] = [];

  constructor(
    readonly from: Decoder,
    private readonly coders: readonly ClassCoder[],
  ) {
    this.out = new Encoder(coders);
  }

  /** The bytes that `read` passes over. */
  bytesOf(read: () => unknown): Uint8Array {
    const { from } = this;
    const { at } = from;
    read();
    return from.bytes.subarray(at, from.at);
  }

  values(count: number): Uint8Array {
    return this.bytesOf(() => {
      for (let left = count; left > 0; left--) this.from.value();
    });
  }

  /** Passes over a place in a time queue, and gives its rank. */
  rank(): number {
    const rank = this.from.count() - 1;
    if (rank >= 0) this.from.float();
    return rank;
  }

  /** Adds a piece. Each section is bytes, values, or a function that writes it. */
  add(store: number, ...sections: (Uint8Array | unknown[] | ((out: Encoder) => void))[]): void {
    const { out } = this;
    const start = out.length;
    for (const section of sections) {
      if (typeof section === 'function') section(out);
      else if (Array.isArray(section)) out.values(...section);
      else out.append(section);
    }
    (this.spans[store] ??= []).push([start, out.length]);
  }

  finish(): (StoredPiece[] | undefined)[] {
    const from = new Decoder(this.out.finish(), this.coders);
    return Array.from(this.spans, (spans) =>
      spans?.map(([start, end], id) => ({ id, fragments: [{ from, start, split: end, end }] })),
    );
  }
}
