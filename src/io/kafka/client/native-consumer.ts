import type { Consumer, Fetched, GroupOffset, InboundRecord, Partition, Position, Rebalance } from './client';
import {
  call,
  Code,
  connect,
  type NativeConsumer,
  type NativeError,
  type NativeLibrary,
  TIMEOUT_MILLIS,
} from './native';

const DEFAULTS = {
  'session.timeout.ms': 10_000,
  // With the usual second, a reader that has filled its queue idles although it has long caught up.
  'fetch.queue.backoff.ms': 10,
};

const FIXED = {
  'enable.auto.commit': false,
  'enable.auto.offset.store': false,
  'enable.partition.eof': true,
  'isolation.level': 'read_committed',
  'auto.offset.reset': 'error',
  'allow.auto.create.topics': false,
  'group.protocol': 'classic',
};

export class ConfluentConsumer implements Consumer {
  private readonly native: NativeConsumer;
  private ends: Position[] = [];
  private readonly rebalances: Rebalance[] = [];
  /** The one that the group is waiting for an answer to. */
  private unanswered: Rebalance | undefined;
  private closing: Promise<void> | undefined;
  private polling: Promise<unknown> | undefined;

  constructor(
    library: NativeLibrary,
    config: object,
    groupId: string,
    private readonly isCooperative: boolean,
  ) {
    const onRebalance = ({ code }: NativeError, partitions: Partition[]): void => {
      const kind =
        code === Code.assign ? 'assign' : !this.closing && this.native.assignmentLost() ? 'lost' : 'revoke';
      this.unanswered = { kind, partitions };
      if (this.closing) this.answerWhileClosing();
      else this.rebalances.push(this.unanswered);
    };
    this.native = new library.KafkaConsumer({
      ...DEFAULTS,
      ...config,
      ...FIXED,
      'partition.assignment.strategy': isCooperative ? 'cooperative-sticky' : 'range',
      'group.id': groupId,
      rebalance_cb: onRebalance,
    });
    this.native.setDefaultIsTimeoutOnlyForFirstMessage(true);
    this.native.on('partition.eof', (end: Position) => this.ends.push(end));
  }

  async connect(brokers: string): Promise<this> {
    await connect(this.native, brokers);
    return this;
  }

  async poll(most: number, waitMillis: number): Promise<Fetched> {
    this.native.setDefaultConsumeTimeout(Math.max(1, Math.ceil(waitMillis)));
    const fetching = call<InboundRecord[]>('fetch', (done) => this.native.consume(most, done));
    this.polling = fetching;
    const records = await fetching;
    const { ends } = this;
    this.ends = [];
    return { records, ends };
  }

  subscribe(topics: readonly string[]): void {
    this.native.subscribe(topics);
  }

  takeRebalance(): Rebalance | undefined {
    return this.rebalances.shift();
  }

  assign(positions: readonly Position[]): void {
    this.unanswered = undefined;
    this.native.assign(positions);
  }

  unassign(): void {
    this.unanswered = undefined;
    this.native.unassign();
  }

  add(positions: readonly Position[]): void {
    this.unanswered = undefined;
    this.native.incrementalAssign(positions);
  }

  remove(partitions: readonly Partition[]): void {
    this.unanswered = undefined;
    this.native.incrementalUnassign(partitions);
  }

  setPaused(partitions: readonly Partition[], paused: boolean): void {
    if (paused) this.native.pause(partitions);
    else this.native.resume(partitions);
  }

  async committed(partitions: readonly Partition[]): Promise<(GroupOffset | undefined)[]> {
    if (partitions.length === 0) return [];
    const found = await call<(Partition & Partial<GroupOffset>)[]>('read offsets', (done) =>
      this.native.committed(partitions, TIMEOUT_MILLIS, done),
    );
    return partitions.map(({ topic, partition }) => {
      const entry = found.find((each) => each.topic === topic && each.partition === partition);
      return entry?.offset !== undefined && entry.offset >= 0 ? (entry as GroupOffset) : undefined;
    });
  }

  commit(positions: readonly GroupOffset[]): Promise<void> {
    return call('commit offsets', (done) => this.native.commitCb(positions, done));
  }

  close(): Promise<void> {
    return (this.closing ??= this.disconnect());
  }

  private async disconnect(): Promise<void> {
    await this.polling?.catch(() => {});
    if (this.unanswered) this.answerWhileClosing();
    await call<unknown>('disconnect', (done) => this.native.disconnect(done));
  }

  private answerWhileClosing(): void {
    try {
      const { kind, partitions } = this.unanswered!;
      if (!this.isCooperative) this.unassign();
      else if (kind === 'assign') this.add([]);
      else this.remove(partitions);
    } catch {
      // It has gone too far to need one.
    }
  }
}
