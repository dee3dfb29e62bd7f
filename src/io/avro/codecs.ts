import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { show } from '../../model/show';
import { crc32 } from '../../state/bytes/crc32';
import { tooLarge } from '../binary/records';
import { snappyCompress, snappyLength, snappyUncompress } from '../binary/snappy';

export const CODECS = ['null', 'deflate', 'snappy'] as const;
export type Codec = (typeof CODECS)[number];

export function codecNamed(name: string): Codec {
  if (CODECS.includes(name as Codec)) return name as Codec;
  throw new Error(`the codec ${show(name)} is not supported; only ${CODECS.join(', ')} are`);
}

export function compress(codec: Codec, block: Buffer): Buffer {
  if (codec === 'null') return block;
  if (codec === 'deflate') return deflateRawSync(block);
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32BE(crc32(block));
  return Buffer.concat([snappyCompress(block), checksum]);
}

export function uncompress(codec: Codec, stored: Buffer, maxRecordSize: number): Buffer {
  if (codec === 'null') return stored;
  if (codec === 'deflate') return inflate(stored, maxRecordSize);
  const compressed = stored.subarray(0, -4);
  if (snappyLength(compressed) > maxRecordSize) throw tooLarge('the uncompressed block', maxRecordSize);
  const block = snappyUncompress(compressed);
  if (crc32(block) === stored.readUInt32BE(compressed.length)) return block;
  throw new Error('the block does not match its checksum, so the file is corrupt');
}

function inflate(stored: Buffer, maxRecordSize: number): Buffer {
  try {
    return inflateRawSync(stored, { maxOutputLength: maxRecordSize });
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge('the uncompressed block', maxRecordSize);
    throw new Error(`the data is corrupt: ${message}`, { cause });
  }
}
