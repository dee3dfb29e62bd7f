import { KeyIndex } from '../collections/key-index';
import type { ByteWriter } from './buffers';
import { Tag } from './tags';

/** Well within what a `Map` holds. Past it, a new one is begun and the older are still searched. */
const MAP_SIZE = 2 ** 22;
const PART_SPAN = 2 ** 32;

/** Knows where each object and text of one checkpoint was first written, so that overlapping windows share their elements. */
export class WritingPool {
  private readonly generations: { objects: Map<object, number>; texts: KeyIndex<string, number> }[] = [];
  private size = 0;
  private readonly firstPart: number;

  /** `part` is the id of the part that is being written. */
  constructor(public part: number) {
    this.firstPart = part;
  }

  /** Writes a reference, if the value has come before. If not, the caller must write it next. */
  refer(out: ByteWriter, value: object | string): boolean {
    for (const { objects, texts } of this.generations) {
      const address = typeof value === 'string' ? texts.get(value) : objects.get(value);
      if (address === undefined) continue;
      out.byte(Tag.fromPool);
      out.count(this.part - this.firstPart - Math.floor(address / PART_SPAN));
      out.count(address % PART_SPAN);
      return true;
    }
    out.byte(Tag.pooled);
    this.add(value, (this.part - this.firstPart) * PART_SPAN + out.length);
    return false;
  }

  private add(value: object | string, address: number): void {
    if (this.size++ % MAP_SIZE === 0) this.generations.unshift({ objects: new Map(), texts: new KeyIndex() });
    const { objects, texts } = this.generations[0]!;
    if (typeof value === 'string') texts.add(value, () => address);
    else objects.set(value, address);
  }
}
