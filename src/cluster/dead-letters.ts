import type { OutboundRecord } from '../io/kafka/client/client';
import { isUndecodable, type KafkaRecord } from '../io/kafka/records';
import type { Dropped } from '../model/message';
import { show } from '../model/show';
import { messageOf } from '../model/step-error';

type Headers = NonNullable<OutboundRecord['headers']>;

const MAX_ERROR_LENGTH = 1000;
/** Below this, it is not the value that makes a letter too large. */
const MIN_PART_BYTES = 256;

/** Makes the records of an application's dead-letter topic. */
export class DeadLetters {
  private readonly records: OutboundRecord[] = [];
  /** A drop from before a fork comes down every branch. */
  private readonly seen = new WeakSet<Dropped>();
  private readonly parts = new WeakMap<OutboundRecord, { whole: OutboundRecord; start: number }>();

  constructor(readonly topic: string) {}

  add(dropped: Dropped): void {
    if (this.seen.has(dropped)) return;
    this.seen.add(dropped);
    const { step, reason, value, timestamp, windows, cause } = dropped;
    const facts = {
      step,
      reason,
      ...(reason === 'error' && { error: messageOf(cause).slice(0, MAX_ERROR_LENGTH) }),
    };
    if (isUndecodable(value)) return void this.records.push(this.ofRecord(value, facts));
    const place = { timestamp, windows: JSON.stringify(windows) };
    this.records.push({
      topic: this.topic,
      key: Buffer.from(step),
      value: Buffer.from(toJson(value)),
      headers: headersOf({ ...facts, ...place }),
    });
  }

  take(): OutboundRecord[] {
    return this.records.splice(0);
  }

  /** What is to be written in place of a record that is too large, if anything can be. A letter is cut in two. */
  replace(record: OutboundRecord, step: string | undefined): OutboundRecord[] | undefined {
    const { topic, key, value, headers = [], timestamp } = record;
    if (topic !== this.topic) {
      if (step === undefined) return undefined;
      const facts = { step, reason: 'tooLarge', topic, ...(timestamp !== undefined && { timestamp }) };
      return [
        {
          topic: this.topic,
          key: key ?? Buffer.from(step),
          value,
          headers: [...headers, ...headersOf(facts)],
        },
      ];
    }
    if (!value || value.length < MIN_PART_BYTES) return undefined;
    const { whole, start } = this.parts.get(record) ?? { whole: record, start: 0 };
    const half = Math.ceil(value.length / 2);
    return [0, half].map((from) => {
      const place = headersOf({ partStart: start + from, size: whole.value!.length });
      const part = {
        ...whole,
        value: value.subarray(from, from + half),
        headers: [...(whole.headers ?? []), ...place],
      };
      this.parts.set(part, { whole, start: start + from });
      return part;
    });
  }

  private ofRecord(
    { topic, partition, offset, timestamp, key, value, headers }: KafkaRecord,
    facts: { step: string },
  ): OutboundRecord {
    return {
      topic: this.topic,
      key: key ?? Buffer.from(facts.step),
      value,
      headers: [
        ...headers.map(([name, bytes]) => ({ [name]: bytes ?? '' })),
        ...headersOf({ ...facts, topic, partition, offset, timestamp }),
      ],
    };
  }
}

function headersOf(facts: Record<string, string | number>): Headers {
  return Object.entries(facts).map(([name, value]) => ({ [`rxbeam.${name}`]: String(value) }));
}

/** Any element gives some text, since a letter that can't be written would end the worker. */
function toJson(value: unknown): string {
  try {
    return JSON.stringify(value, spellOut) ?? 'null';
  } catch {
    return JSON.stringify(show(value));
  }
}

function spellOut(this: Record<string, unknown>, name: string, part: unknown): unknown {
  const raw = this[name];
  if (ArrayBuffer.isView(raw))
    return Buffer.from(raw.buffer, raw.byteOffset, raw.byteLength).toString('base64');
  if (typeof part === 'bigint' || (typeof part === 'number' && !Number.isFinite(part))) return String(part);
  return /^\[object (Map|Set)\]$/.test(Object.prototype.toString.call(part))
    ? [...(part as Iterable<unknown>)]
    : part;
}
