import { setTimeout as sleep } from 'node:timers/promises';
import type { KafkaError, OutboundRecord, Producer } from './client';
import {
  call,
  Code,
  connect,
  kafkaError,
  type NativeError,
  type NativeLibrary,
  type NativeProducer,
  TIMEOUT_MILLIS,
} from './native';

/** A buffer with no memory behind it would be written as a tombstone. */
const EMPTY = /* @__PURE__ */ Buffer.from('x').subarray(0, 0);
const ABORT_MILLIS = 2000;
const CLOSED: NativeError = { message: 'the producer was closed', code: -197 };

export class ConfluentProducer implements Producer {
  private readonly native: NativeProducer;
  /** The records that await their delivery reports, and the first of those that told of a failure. */
  private unconfirmed = 0;
  private failure: KafkaError | undefined;
  private onConfirmed: (() => void) | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    library: NativeLibrary,
    config: object,
    private readonly transactionalId: string | undefined,
  ) {
    // A transaction's commit speaks for all its records, so it needs no reports.
    const mode = transactionalId ? { 'transactional.id': transactionalId } : { dr_cb: true };
    const defaults = { 'linger.ms': 1, 'retry.backoff.ms': 10, partitioner: 'murmur2_random' };
    this.native = new library.Producer({ ...defaults, ...config, ...mode, 'enable.idempotence': true });
    this.native.on('delivery-report', (error: NativeError | null, report?: { topic: string }) => {
      if (error) this.failure ??= kafkaError(`store a record in ${report?.topic}`, error);
      if (--this.unconfirmed === 0) this.onConfirmed?.();
    });
  }

  async connect(brokers: string): Promise<this> {
    await connect(this.native, brokers);
    this.native.setPollInBackground(true);
    if (!this.transactionalId) return this;
    try {
      await call('begin transactions', (done) => this.native.initTransactions(TIMEOUT_MILLIS, done));
    } catch (error) {
      await this.close();
      throw error;
    }
    return this;
  }

  async send(records: readonly OutboundRecord[]): Promise<void> {
    await this.produce(records);
    if (this.unconfirmed > 0 && !this.closing)
      await new Promise<void>((resolve) => (this.onConfirmed = resolve));
    if (this.failure) throw this.failure;
  }

  async transact(records: readonly OutboundRecord[]): Promise<void> {
    const { native } = this;
    await call('begin a transaction', (done) => native.beginTransaction(done));
    try {
      await this.produce(records);
      await call('commit a transaction', (done) => native.commitTransaction(TIMEOUT_MILLIS, done));
    } catch (error) {
      // If this fails too, the next producer with this id ends the transaction.
      await call('abort', (done) => native.abortTransaction(ABORT_MILLIS, done)).catch(() => {});
      throw error;
    }
  }

  close(): Promise<void> {
    return (this.closing ??= this.disconnect());
  }

  private async disconnect(): Promise<void> {
    // No report comes after this, so a send that is waiting would wait for ever.
    if (this.unconfirmed > 0) this.failure ??= kafkaError('store a record', CLOSED);
    this.onConfirmed?.();
    await call<unknown>('disconnect', (done) => this.native.disconnect(done));
  }

  private async produce(records: readonly OutboundRecord[]): Promise<void> {
    for (const { topic, partition = null, key, value, timestamp, headers } of records) {
      const nativeHeaders = headers?.map((header) =>
        Object.fromEntries(
          Object.entries(header).map(([name, each]) => [
            name,
            typeof each === 'string' ? each : toBuffer(each),
          ]),
        ),
      );
      for (;;) {
        try {
          this.native.produce(
            topic,
            partition,
            toBuffer(value),
            toBuffer(key),
            timestamp,
            undefined,
            nativeHeaders,
          );
          break;
        } catch (error) {
          if ((error as NativeError).code !== Code.queueFull)
            throw kafkaError(`take a record for ${topic}`, error as NativeError);
          await sleep(5);
        }
      }
      if (!this.transactionalId) this.unconfirmed++;
    }
  }
}

function toBuffer(bytes: Uint8Array | null): Buffer | null {
  if (bytes === null) return null;
  return bytes.length === 0 ? EMPTY : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
