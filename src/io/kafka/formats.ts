import { checkFunction, invalid } from '../../model/checks';
import type { Coder } from '../../model/coder';

/** How a key or value is read. A `Coder` is one. */
export interface KafkaDecoder<T> {
  decode(bytes: Uint8Array): T | PromiseLike<T>;
}

/** How a key or value is written. A `Coder` is one. */
export interface KafkaEncoder<T> {
  encode(value: T): Uint8Array | PromiseLike<Uint8Array>;
}

const LONE_SURROGATE = /\p{Surrogate}/u;

function text(): Coder<string> {
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  return {
    id: 'kafka-text',
    deterministic: true,
    encode(value) {
      if (typeof value !== 'string')
        throw invalid('text', value, 'a string (for other values, use KafkaFormat.json())');
      if (LONE_SURROGATE.test(value)) throw invalid('text', value, 'free of lone surrogates');
      return Buffer.from(value);
    },
    decode: (bytes) => decoder.decode(bytes),
  };
}

function json<T = unknown>(parse?: (json: unknown) => T): Coder<T> {
  if (parse !== undefined) checkFunction('KafkaFormat.json: parse', parse);
  const { decode } = text();
  return {
    id: 'kafka-json',
    deterministic: false,
    encode: (value) => Buffer.from(toJson(value)),
    decode(bytes) {
      const value: unknown = JSON.parse(decode(bytes));
      return parse ? parse(value) : (value as T);
    },
  };
}

function toJson(value: unknown): string {
  const written = JSON.stringify(value) as string | undefined;
  if (written === undefined) throw invalid('JSON', value, 'a value that JSON can hold');
  // What JSON can't hold it writes as one of these, so only then is the slow check needed.
  if (written.includes('null') || written.includes('{}')) JSON.stringify(value, refuseLoss);
  return written;
}

function refuseLoss(_: string, part: unknown): unknown {
  const isLost =
    typeof part === 'number'
      ? !Number.isFinite(part)
      : ['[object Map]', '[object Set]'].includes(Object.prototype.toString.call(part));
  if (isLost) throw invalid('each part', part, 'a value that JSON can hold');
  return part;
}

function bytes(): Coder<Uint8Array> {
  return {
    id: 'kafka-bytes',
    deterministic: true,
    encode: (value) => value,
    decode: (value) => value,
  };
}

/**
 * Formats for keys and values; any `Coder` is one too. `text()` is strict UTF-8. `json(parse)` gives
 * what `parse` makes of the JSON, and a throw there makes a bad record.
 *
 * @example
 * readKafka(cluster, 'clicks', { value: KafkaFormat.json<Click>() });
 */
export const KafkaFormat = { text, json, bytes };

/** The format that was given, or else text. */
export function formatOf<Format extends object>(
  subject: string,
  given: Format | undefined,
  method: keyof Format & string,
): Format {
  if (given === undefined) return text() as Format;
  if (typeof given?.[method] === 'function') return given;
  throw invalid(
    subject,
    given,
    `a format, such as KafkaFormat.json(), a Coder, or an object with a method ${method}`,
  );
}
