// A stream's watermark is the plain minimum of its partitions'. One that is idle doesn't drop out of that: it is
// raised to where the others stand, and only after the brokers have said that it still has nothing to read.
// An embedded pipeline has all the partitions here. A task has its own, and hears of the others.

/** What a checkpoint keeps of a partition. */
export interface Cursor {
  /** That of the next record. */
  offset: number;
  /** `Infinity` unless the read is bounded. */
  end: number;
  /** As its own records give it. */
  watermark: number;
  policyState: unknown;
}

/** What other tasks need to know of a partition. Part of the shuffle topic's format. */
export interface PartitionProgress {
  readonly partition: number;
  watermark: number;
  /** How far it has been raised while idle; `Infinity` once a bounded read has finished it. */
  floor: number;
  /** For how long it has been seen to stand at its high watermark. */
  silence: number;
}

export interface PartitionState extends Cursor, PartitionProgress {
  /** Its offset when the ends were last checked. */
  checkedOffset: number;
  /** Where it ended as this run began. */
  backlogEnd: number;
}

export interface IdleTimeouts {
  readonly partitionIdleTimeout: number;
  readonly idleTimeout: number;
}

/** A longer gap between two checks was a pause or a blocked event loop. */
const MAX_CREDIT_MILLIS = 500;
/** When a topic wakes, one producer's first records reach its partitions up to a reconnection apart. */
const WAKING_MILLIS = 1000;
/** Silence is told to other tasks in steps, since each telling costs a transaction. */
const TOLD_STEP_MILLIS = 1000;

export const isFinished = ({ offset, end }: Cursor): boolean => offset >= end;

const reachedBy = ({ watermark, floor }: PartitionProgress): number => Math.max(watermark, floor);

export class Partitions {
  /** Those that are read here. */
  readonly own = new Map<number, PartitionState>();
  /** How many the topic has, if some are read elsewhere. */
  count = 0;
  private readonly heard = new Map<number, PartitionProgress>();
  private checkedAt = Infinity;
  /** Where the others stood at the last check. Only a check that began after that can raise a partition to it. */
  private target = -Infinity;
  private wasAsleep = false;
  private awakeAt = -Infinity;

  constructor(
    private readonly timeouts: IdleTimeouts,
    private readonly createPolicyState: () => unknown,
  ) {}

  add(partition: number, cursor: Pick<Cursor, 'offset' | 'end'> & Partial<Cursor>): PartitionState {
    const { offset, end, watermark = -Infinity, policyState = this.createPolicyState() } = cursor;
    const state = {
      partition,
      offset,
      end,
      watermark,
      policyState,
      floor: -Infinity,
      silence: 0,
      checkedOffset: NaN,
      backlogEnd: 0,
    };
    this.own.set(partition, state);
    return state;
  }

  get unfinished(): PartitionState[] {
    return [...this.own.values()].filter((each) => !isFinished(each));
  }

  get hasBacklog(): boolean {
    return this.unfinished.some(({ offset, backlogEnd }) => offset < backlogEnd);
  }

  /** With none of its own, that of the whole topic. */
  get watermark(): number {
    if (this.own.size > 0) return this.leastOwn();
    return this.all()?.reduce((least, each) => Math.min(least, reachedBy(each)), Infinity) ?? -Infinity;
  }

  /** Whether the whole topic has been silent for `idleTimeout`. */
  get isIdle(): boolean {
    return this.timeouts.idleTimeout < Infinity && silenceOf(this.all()) >= this.timeouts.idleTimeout;
  }

  /** The one that holds the watermark, if that is behind another's. */
  get slowest(): PartitionState | undefined {
    const { unfinished, watermark } = this;
    const isBehind = [...this.own.values()].some((each) => each.watermark > watermark);
    return isBehind ? unfinished.find((each) => reachedBy(each) === watermark) : undefined;
  }

  leastOwn(except?: PartitionState): number {
    let least = Infinity;
    for (const each of this.own.values())
      if (each !== except && !isFinished(each)) least = Math.min(least, reachedBy(each));
    return least;
  }

  /** Those whose ends are worth asking for. */
  quiet(): number[] {
    return this.unfinished.flatMap(({ partition, offset, checkedOffset }) =>
      offset === checkedOffset ? partition : [],
    );
  }

  /** Takes the high watermarks of those that were quiet, or none if the brokers have not answered. */
  confirm(highs: ReadonlyMap<number, number>, now: number): void {
    const { partitionIdleTimeout, idleTimeout } = this.timeouts;
    const credit = Math.min(Math.max(now - this.checkedAt, 1), MAX_CREDIT_MILLIS);
    this.checkedAt = now;
    for (const each of this.own.values()) {
      each.silence = highs.get(each.partition) === each.offset ? each.silence + credit : 0;
      each.checkedOffset = each.offset;
    }
    const all = this.all();
    if (!all) return;
    const awaited = all.filter(({ floor, silence }) => floor < Infinity && !this.hasTimedOut(silence));
    const silence = silenceOf(all);
    const isAsleep = awaited.length === 0 || silence >= idleTimeout;
    if (this.wasAsleep && !isAsleep) this.awakeAt = now + Math.min(WAKING_MILLIS, partitionIdleTimeout);
    this.wasAsleep = isAsleep;
    // With all of them idle it is the greatest, so that it doesn't matter which fell silent last.
    const target = isAsleep
      ? all.reduce((greatest, { watermark }) => Math.max(greatest, watermark), -Infinity) +
        (silence >= idleTimeout ? silence : 0)
      : awaited.reduce((least, each) => Math.min(least, reachedBy(each)), Infinity);
    for (const each of now < this.awakeAt ? [] : this.unfinished)
      if (each.silence > 0 && (isAsleep || this.hasTimedOut(each.silence)))
        each.floor = Math.max(each.floor, Math.min(this.target, target));
    this.target = target;
  }

  /** For the other tasks. It changes only when that matters to them. */
  progress(): PartitionProgress[] {
    const { partitionIdleTimeout, idleTimeout } = this.timeouts;
    return Array.from(this.own.values(), (each) => {
      const { partition, watermark, silence } = each;
      const ofTopic = silence < idleTimeout ? 0 : silence - ((silence - idleTimeout) % TOLD_STEP_MILLIS);
      const ofPartition = this.hasTimedOut(silence) ? Math.max(partitionIdleTimeout, 1) : 0;
      return {
        partition,
        watermark,
        floor: isFinished(each) ? Infinity : each.floor,
        silence: Math.max(ofTopic, ofPartition),
      };
    });
  }

  hear(progress: PartitionProgress): void {
    this.heard.set(progress.partition, progress);
  }

  private hasTimedOut(silence: number): boolean {
    return silence > 0 && silence >= this.timeouts.partitionIdleTimeout;
  }

  /** `undefined` while one has not been heard of. */
  private all(): PartitionProgress[] | undefined {
    const own = Array.from(this.own.values(), (each) =>
      isFinished(each) ? { ...each, floor: Infinity } : each,
    );
    const all = [...own, ...this.heard.values()];
    return all.length > 0 && all.length >= this.count ? all : undefined;
  }
}

/** That of the whole topic; minus infinity unless every partition is silent. */
function silenceOf(all: readonly PartitionProgress[] | undefined): number {
  return all?.reduce((least, { silence }) => Math.min(least, silence), Infinity) || -Infinity;
}
