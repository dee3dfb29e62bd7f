import { crc32 } from '../../state/bytes/crc32';

export const FORMAT_VERSION = 2;

// Four 32-bit words, little-endian: the mark "RXBM", a CRC-32 of all that follows it, the version, and the body's length.
const MARK = 0x4d_42_58_52;
const HEADER = 16;
/** Within what the length in the header can say. */
const MAX_BODY = 4_000_000_000;

export interface Unsealed {
  readonly version: number;
  readonly checksum: number;
  readonly body: Uint8Array;
}

/** Wraps one entry of a store, whose body is these sections. */
export function seal(sections: readonly Uint8Array[]): { bytes: Uint8Array; checksum: number } {
  const size = sections.reduce((sum, { length }) => sum + length, 0);
  if (size > MAX_BODY)
    throw new Error(
      `one part of the checkpoint takes ${size} bytes, and holds at most ${MAX_BODY}. The last checkpoint stands`,
    );
  const bytes = new Uint8Array(HEADER + size);
  const header = new DataView(bytes.buffer);
  sections.reduce((at, section) => (bytes.set(section, at), at + section.length), HEADER);
  header.setUint32(0, MARK, true);
  header.setUint32(8, FORMAT_VERSION, true);
  header.setUint32(12, size, true);
  const checksum = crc32(bytes.subarray(8));
  header.setUint32(4, checksum, true);
  return { bytes, checksum };
}

/** Gives the body, or says how it is damaged. Throws for a whole one from a later version. */
export function unseal(bytes: Uint8Array): Unsealed | string {
  if (bytes.length < HEADER) return 'it is cut short';
  const header = new DataView(bytes.buffer, bytes.byteOffset, HEADER);
  if (header.getUint32(0, true) !== MARK) return 'it does not begin as a checkpoint does';
  if (header.getUint32(12, true) > bytes.length - HEADER) return 'it is cut short';
  const checksum = header.getUint32(4, true);
  if (checksum !== crc32(bytes.subarray(8))) return 'its checksum is wrong';
  const version = header.getUint32(8, true);
  if (version > FORMAT_VERSION) {
    throw new Error(
      `the checkpoint has format ${version}, and this rxbeam reads up to ${FORMAT_VERSION}. Upgrade rxbeam`,
    );
  }
  return { version, checksum, body: bytes.subarray(HEADER) };
}
