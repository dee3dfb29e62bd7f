import { setTimeout as sleep } from 'node:timers/promises';
import type { KafkaError, OutboundRecord, Partition, Producer } from './client';
import {
  call,
  type Callback,
  CLOSED,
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
const DEFAULTS = {
  'linger.ms': 1,
  'retry.backoff.ms': 10,
  partitioner: 'murmur2_random',
  // As Java's. A topic's limit on a message is one on the whole batch.
  'batch.size': 16_384,
};
/** The client's calls wait on even when a record has been refused, so they are made a little at a time. */
const WAIT_MILLIS = 500;
const ABORT_MILLIS = 10_000;

export class ConfluentProducer implements Producer {
  private readonly native: NativeProducer;
  /** The records that await their delivery reports, and the first of those that told of a failure. */
  private unconfirmed = 0;
  private failure: KafkaError | undefined;
  private onConfirmed: (() => void) | undefined;
  /** Where the transaction in hand has had a batch refused. */
  private readonly refusedIn = new Map<string, Partition>();
  private isClosingGaps = false;
  private readonly transactionTimeout: number;
  private closing: Promise<void> | undefined;

  constructor(
    library: NativeLibrary,
    config: object,
    private readonly transactionalId: string | undefined,
  ) {
    this.transactionTimeout = Number((config as Record<string, unknown>)['transaction.timeout.ms'] ?? 60_000);
    // A transaction's commit speaks for all its records, but only a report says why one was refused.
    const mode = transactionalId && {
      'transactional.id': transactionalId,
      'delivery.report.only.error': true,
    };
    this.native = new library.Producer({
      ...DEFAULTS,
      ...config,
      ...mode,
      dr_cb: true,
      'enable.idempotence': true,
    });
    this.native.on('delivery-report', (error: NativeError | null, report?: Partition) => {
      const failure = error && kafkaError(`store a record in ${report?.topic}`, error, report?.topic);
      if (failure?.isPermanent && report) this.refusedIn.set(`${report.topic}/${report.partition}`, report);
      if (failure && (!this.failure || (failure.isPermanent && !this.failure.isPermanent)))
        this.failure = failure;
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

  transact(lists: readonly (readonly OutboundRecord[])[]): Promise<void> {
    return this.inTransaction(lists, true);
  }

  rehearse(record: OutboundRecord): Promise<void> {
    return this.inTransaction([[record]], false);
  }

  close(): Promise<void> {
    return (this.closing ??= this.disconnect());
  }

  private async inTransaction(
    lists: readonly (readonly OutboundRecord[])[],
    commits: boolean,
  ): Promise<void> {
    const { native } = this;
    const deadline = performance.now() + this.transactionTimeout;
    const isInTime = (): boolean => performance.now() < deadline;
    const flush = (): Promise<void> =>
      persist(
        'send records',
        () => !this.failure && isInTime(),
        (done) => native.flush(WAIT_MILLIS, done),
      );
    let thrown: unknown;
    this.failure = undefined;
    await call('begin a transaction', (done) => native.beginTransaction(done));
    try {
      for (const [index, records] of lists.entries()) {
        if (index > 0) await flush();
        await this.produce(records);
      }
      if (commits)
        return await persist('commit a transaction', isInTime, (done) =>
          native.commitTransaction(WAIT_MILLIS, done),
        );
      await flush();
    } catch (error) {
      thrown = error;
    }
    // If this fails too, the next producer with this id ends the transaction.
    const unaborted = await this.abort().catch((error: unknown) => error);
    const report = this.failure as KafkaError | undefined;
    const error = report?.isPermanent ? report : (thrown ?? report ?? unaborted);
    if (!unaborted) await this.closeGaps();
    if (error) throw error;
  }

  /** A batch that is refused leaves a gap in its partition's sequence numbers. It fails the next transaction, whose abort mends it. */
  private async closeGaps(): Promise<void> {
    const places = [...this.refusedIn.values()];
    if (places.length === 0 || this.isClosingGaps) return;
    this.isClosingGaps = true;
    for (const { topic, partition } of places)
      await this.rehearse({ topic, partition, key: EMPTY, value: EMPTY }).catch(() => {});
    this.isClosingGaps = false;
    this.refusedIn.clear();
  }

  /** The client hands reports over a few at a time, and none must be taken for the next transaction's. */
  private async abort(): Promise<void> {
    try {
      await call('abort a transaction', (done) => this.native.abortTransaction(ABORT_MILLIS, done));
    } finally {
      for (let before; before !== this.unconfirmed; await sleep(2)) before = this.unconfirmed;
    }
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
            throw kafkaError(`take a record for ${topic}`, error as NativeError, topic);
          await sleep(5);
        }
      }
      if (!this.transactionalId) this.unconfirmed++;
    }
  }
}

/** Makes a call again each time that it runs out of time. A commit that is under way can only be ended so. */
async function persist(doing: string, goesOn: () => boolean, start: (done: Callback) => void): Promise<void> {
  for (; ; await sleep(5)) {
    try {
      return await call(doing, start);
    } catch (error) {
      if ((error as KafkaError).code !== Code.timedOut || !goesOn()) throw error;
    }
  }
}

function toBuffer(bytes: Uint8Array | null): Buffer | null {
  if (bytes === null) return null;
  return bytes.length === 0 ? EMPTY : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
