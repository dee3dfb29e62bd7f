import type { PageHeader } from 'hyparquet';
import { crc32 } from '../../state/bytes/crc32';
import { ByteCursor } from '../binary/byte-cursor';
import { tooLarge } from '../binary/records';
import { checkThrift } from './check-thrift';
import type { Uncompress } from './codecs';
import { readRuns } from './encodings';
import { corrupt, decoding, type Hyparquet, readerOf } from './library';

/** What a value counts for against `maxRecordSize`, as a few stored bytes can stand for billions of them. */
export const BYTES_PER_VALUE = 8;

/** How many fields above a value, and itself, may be missing, and how many of them repeat. */
export interface Levels {
  readonly definition: number;
  readonly repetition: number;
}

export interface Page {
  readonly isDictionary: boolean;
  /** With nulls and empty lists. */
  readonly count: number;
  /** Missing where the level is always 0. */
  readonly definitions?: Uint8Array;
  readonly repetitions?: Uint8Array;
  readonly encoding: string;
  readonly values: Uint8Array;
}

/** Cuts the next page from a column chunk, checks it and uncompresses it. */
export function readPage(
  chunk: ByteCursor,
  most: Levels,
  uncompress: Uncompress,
  library: Hyparquet,
  maxRecordSize: number,
): Page {
  const { header, stored } = cutPage(chunk, library, maxRecordSize);
  const { data_page_header: first, data_page_header_v2: second, dictionary_page_header: dictionary } = header;
  const details = {
    DATA_PAGE: first,
    DATA_PAGE_V2: second,
    DICTIONARY_PAGE: dictionary,
    INDEX_PAGE: undefined,
  }[header.type];
  if (!details || !(details.num_values >= 0)) throw corrupt('a page header is incomplete');
  const { num_values: count, encoding } = details;
  if (count * BYTES_PER_VALUE > maxRecordSize) throw tooLarge(`a page of ${count} values`, maxRecordSize);

  const expand = (bytes: Uint8Array, size: number): Uint8Array => {
    const plain = size > 0 ? decoding('a compressed page', () => uncompress(bytes, size)) : new Uint8Array();
    if (plain.length !== size) throw corrupt('a page and its header disagree on its size');
    return plain;
  };
  const levels = (bytes: Uint8Array, highest: number): Uint8Array | undefined =>
    highest > 0 ? readRuns(bytes, 32 - Math.clz32(highest), new Uint8Array(count)) : undefined;

  if (details === dictionary) {
    return {
      isDictionary: true,
      count,
      encoding: 'PLAIN',
      values: expand(stored, header.uncompressed_page_size),
    };
  }
  if (second && details === second) {
    // Here the levels are stored uncompressed, with their sizes in the header.
    const cursor = new ByteCursor(stored);
    const repetitions = levels(cursor.take(second.repetition_levels_byte_length), most.repetition);
    const definitions = levels(cursor.take(second.definition_levels_byte_length), most.definition);
    const rest = stored.subarray(cursor.at);
    const values = second.is_compressed ? expand(rest, header.uncompressed_page_size - cursor.at) : rest;
    return { isDictionary: false, count, repetitions, definitions, encoding, values };
  }
  const cursor = new ByteCursor(expand(stored, header.uncompressed_page_size));
  const sizedLevels = (highest: number, levelEncoding: string): Uint8Array | undefined => {
    if (highest === 0) return undefined;
    if (levelEncoding !== 'RLE') throw new Error(`levels in the encoding ${levelEncoding} are not supported`);
    return levels(cursor.take(cursor.bytes.readUInt32LE(cursor.skip(4))), highest);
  };
  const repetitions = sizedLevels(most.repetition, first!.repetition_level_encoding);
  const definitions = sizedLevels(most.definition, first!.definition_level_encoding);
  return {
    isDictionary: false,
    count,
    repetitions,
    definitions,
    encoding,
    values: cursor.take(cursor.remaining),
  };
}

function cutPage(
  chunk: ByteCursor,
  library: Hyparquet,
  maxRecordSize: number,
): { header: PageHeader; stored: Buffer } {
  const rest = chunk.bytes.subarray(chunk.at);
  checkThrift(rest);
  const reader = readerOf(rest);
  const header = decoding('a page header', () => library.parquetHeader(reader));
  chunk.skip(reader.offset);
  const size = Math.max(header.uncompressed_page_size, header.compressed_page_size);
  if (size > maxRecordSize) throw tooLarge(`a page of ${size} bytes`, maxRecordSize);
  const stored = chunk.take(header.compressed_page_size);
  if (header.crc !== undefined && header.crc >>> 0 !== crc32(stored))
    throw corrupt('a page does not match its checksum');
  return { header, stored };
}
