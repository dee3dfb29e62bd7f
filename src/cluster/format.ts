import type { ClassCoder } from '../model/coder';
import { Decoder } from '../state/bytes/decoder';
import { Encoder } from '../state/bytes/encoder';

/** The first byte of every record's value in the internal topics. */
export const TOPIC_FORMAT = 2;

/** Well within the megabyte that a broker takes by default. */
export const RECORD_BYTES = 512 * 1024;

export function beginRecord(coders?: readonly ClassCoder[]): Encoder {
  const out = new Encoder(coders);
  out.byte(TOPIC_FORMAT);
  return out;
}

export function openRecord(bytes: Uint8Array, coders?: readonly ClassCoder[]): Decoder {
  const from = new Decoder(bytes, coders);
  const format = from.byte();
  if (format >= 1 && format <= TOPIC_FORMAT) return from;
  throw new Error(
    `an internal topic has a record of format ${format}, and this rxbeam reads up to ${TOPIC_FORMAT}. Upgrade rxbeam`,
  );
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  return parts.length === 1 ? parts[0]! : Buffer.concat(parts);
}

/** Cuts bytes into pieces that each fit in a record. */
export function cut(bytes: Uint8Array): Uint8Array[] {
  const count = Math.max(1, Math.ceil(bytes.length / RECORD_BYTES));
  return Array.from({ length: count }, (_, part) =>
    bytes.subarray(part * RECORD_BYTES, (part + 1) * RECORD_BYTES),
  );
}
