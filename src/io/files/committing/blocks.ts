import { crc32 } from '../../../state/bytes/crc32';

// A segment is a row of blocks. Each begins with two little-endian 32-bit words: its body's length and CRC-32.
const HEADER = 8;

export function toBlock(body: Uint8Array): Uint8Array {
  const header = Buffer.alloc(HEADER);
  header.writeUInt32LE(body.length, 0);
  header.writeUInt32LE(crc32(body), 4);
  return Buffer.concat([header, body]);
}

/** Gives each block's body, wherever the chunks end. */
export async function* bodiesOf(
  chunks: AsyncIterable<Uint8Array>,
  damaged: () => Error,
): AsyncIterable<Uint8Array> {
  let waiting: Uint8Array[] = [];
  let [size, needed] = [0, HEADER];
  for await (const chunk of chunks) {
    waiting.push(chunk);
    size += chunk.length;
    if (size < needed) continue;
    let rest = Buffer.concat(waiting);
    for (;;) {
      needed = HEADER + (rest.length < HEADER ? 0 : rest.readUInt32LE(0));
      if (rest.length < needed) break;
      const body = rest.subarray(HEADER, needed);
      // Zeros would pass for an empty block, which is never written.
      if (body.length === 0 || crc32(body) !== rest.readUInt32LE(4)) throw damaged();
      yield body;
      rest = rest.subarray(needed);
    }
    [waiting, size] = [[rest], rest.length];
  }
  if (size > 0) throw damaged();
}
