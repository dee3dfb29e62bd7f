import type { KafkaCluster } from '../io/kafka/client/client';
import { confluentClient } from '../io/kafka/client/confluent';
import type { ClassCoder } from '../model/coder';
import { show } from '../model/show';
import { messageOf } from '../model/step-error';
import { builtInMetrics } from '../pipeline/built-in-metrics';
import type { MetricReader } from '../pipeline/metrics';
import { MetricRegistry } from '../pipeline/metrics/registry';
import type { StepReport } from '../pipeline/step-monitor';
import type { WindowState } from '../runtime/state-description';
import { partitionOf } from './partitioner';
import { Session, type SessionHost } from './session';
import { type PipelineFn, Task } from './task';
import { clusterOf, internalTopicsOf, prepareTopics } from './topics';

export type KafkaWorkerState = 'running' | 'stopping' | 'stopped' | 'failed';

export interface KafkaWorker {
  readonly state: KafkaWorkerState;
  /** Resolves when the worker has first joined the group and restored its tasks. */
  readonly started: Promise<void>;
  /** Resolves when it has stopped, and rejects on an error that trying again can't mend. */
  readonly done: Promise<void>;
  /** The partitions whose tasks it has now. */
  readonly partitions: readonly number[];
  /** Over this worker's tasks. They count work that was done, committed or not. */
  readonly metrics: MetricReader;
  steps(): (StepReport & { readonly partition: number })[];
  /**
   * As a pipeline's `stateOf`, with work that is not yet committed. Only the worker that has the key's task can
   * answer; the others reject, and name the partition.
   */
  stateOf<T = unknown>(step: string, key?: unknown): Promise<WindowState<T>[]>;
  /** Commits, and leaves the group, so that the other workers take over at once. */
  stop(): Promise<void>;
}

export interface WorkerSettings {
  readonly applicationId: string;
  readonly commitEvery: number;
  readonly replicationFactor: number | undefined;
  readonly coders: readonly ClassCoder[];
  readonly deadLetterTopic: string | undefined;
  readonly discard: readonly string[];
  readonly options: Readonly<Record<string, unknown>>;
  readonly signals: readonly string[];
  readonly onRetry: ((error: Error) => void) | undefined;
}

/** A long poll keeps a partition that is added meanwhile waiting. */
const FETCHING = { 'fetch.wait.max.ms': 100 };
/** A rebalance takes a few heartbeats. */
const MEMBERSHIP = { 'heartbeat.interval.ms': 1000 };

/** One process's share of an application. */
export class Worker implements KafkaWorker, SessionHost {
  state: KafkaWorkerState = 'running';
  readonly applicationId: string;
  readonly commitEvery: number;
  readonly started: Promise<void>;
  readonly done: Promise<void>;
  readonly metrics: MetricReader;
  readonly cluster: KafkaCluster;
  onStarted!: () => void;
  private readonly registry = new MetricRegistry();
  private session: Session | undefined;

  constructor(
    private readonly build: PipelineFn,
    private readonly settings: WorkerSettings,
  ) {
    ({ applicationId: this.applicationId, commitEvery: this.commitEvery } = settings);
    // A task that never starts shows what the pipeline needs, and whether it can be distributed.
    const plan = this.createTask(0, 1, new MetricRegistry());
    plan.stop();
    this.cluster = clusterOf(plan);
    this.registry.addCollector(() => builtInMetrics(totals(this.steps())));
    this.metrics = { query: (filter) => this.registry.query(filter) };

    const stop = (): void => void this.stop().catch(() => {});
    for (const signal of settings.signals) process.once(signal, stop);
    const assigned = new Promise<void>((resolve) => (this.onStarted = resolve));
    const ended = this.run(plan)
      .then(
        () => void (this.state = 'stopped'),
        (error: unknown) => ((this.state = 'failed'), Promise.reject(error)),
      )
      .finally(() => settings.signals.forEach((signal) => process.off(signal, stop)));
    this.started = Promise.race([assigned, ended]);
    this.started.catch(() => {});
    // A promise of its own, so that a failure which nobody awaits is still reported.
    this.done = ended.then(() => {});
  }

  get partitions(): number[] {
    return this.tasks.map(({ settings }) => settings.partition);
  }

  steps(): (StepReport & { partition: number })[] {
    return this.tasks.flatMap((task) =>
      task.steps().map((report) => ({ ...report, partition: task.settings.partition })),
    );
  }

  async stateOf<T>(step: string, key?: unknown): Promise<WindowState<T>[]> {
    await this.started;
    if (this.state !== 'running') throw new Error('stateOf: the worker has stopped, and holds no state');
    const partition = partitionOf(key, this.session!.topics.taskCount);
    const queries = this.tasks.find(({ settings }) => settings.partition === partition)?.queries;
    if (queries) return queries.read(step, key) as WindowState<T>[];
    throw new Error(
      `stateOf: the key ${show(key)} belongs to partition ${partition}, which this worker does not have now`,
    );
  }

  stop(): Promise<void> {
    if (this.state === 'running') this.state = 'stopping';
    return this.done;
  }

  createTask(partition: number, partitions: number, registry = this.registry): Task {
    const { applicationId, coders, discard, options, deadLetterTopic } = this.settings;
    return new Task(this.build, {
      partition,
      partitions,
      coders,
      discard,
      options,
      registry,
      deadLetterTopic,
      ...internalTopicsOf(applicationId),
    });
  }

  onRetry(error: Error): void {
    if (this.settings.onRetry) this.settings.onRetry(error);
    else console.warn(`rxbeam: ${messageOf(error)}. Work since the last commit may be done again.`);
  }

  private get tasks(): Task[] {
    const running = [...(this.session?.tasks.values() ?? [])].flatMap(({ task, failure }) =>
      failure ? [] : (task ?? []),
    );
    return running.sort((a, b) => a.settings.partition - b.settings.partition);
  }

  /** A cluster that has never answered is more likely a wrong address than an outage, so nothing here is tried again. */
  private async run(plan: Task): Promise<void> {
    const client = await confluentClient(this.cluster);
    const opened: { close(): Promise<void> }[] = [];
    const kept = <T extends (typeof opened)[number]>(connection: T): T => (
      opened.push(connection),
      connection
    );
    try {
      const consumer = kept(await client.consumer(this.applicationId, { defaults: FETCHING }));
      const admin = kept(client.admin());
      const topics = await prepareTopics(admin, plan, this.settings.replicationFactor);
      const member = kept(
        await client.consumer(this.applicationId, { isCooperative: true, defaults: MEMBERSHIP }),
      );
      this.session = new Session(this, { client, admin, consumer, member }, topics);
      await this.session.run();
    } finally {
      await Promise.allSettled(opened.map((connection) => connection.close()));
    }
  }
}

/** Each step's figures over this worker's tasks. */
function totals(reports: readonly StepReport[]): StepReport[] {
  const byName = new Map<string, StepReport>();
  for (const report of reports) {
    const sofar = byName.get(report.name);
    const sum = (figure: 'elementsIn' | 'elementsOut' | 'liveKeys' | 'timers'): number =>
      report[figure] + (sofar?.[figure] ?? 0);
    const dropped: Record<string, number> = { ...sofar?.dropped };
    for (const [reason, count] of Object.entries(report.dropped))
      dropped[reason] = (dropped[reason] ?? 0) + count;
    byName.set(report.name, {
      ...report,
      elementsIn: sum('elementsIn'),
      elementsOut: sum('elementsOut'),
      liveKeys: sum('liveKeys'),
      timers: sum('timers'),
      dropped,
      watermark: Math.min(report.watermark, sofar?.watermark ?? Infinity),
    });
  }
  return [...byName.values()];
}
