import { isObservable, type Observable, type SchedulerLike, Subscription } from 'rxjs';
import type { Fetched, OutboundRecord } from '../io/kafka/client/client';
import { answered, isThenable } from '../io/kafka/eventual';
import type { Decoded } from '../io/kafka/reading/stamping-step';
import type { Barrier } from '../model/barrier';
import { invalid } from '../model/checks';
import { show } from '../model/show';
import { AsyncStep } from '../operators/async/async-step';
import { dropWarner, isDrop } from '../pipeline/drop-warner';
import type { MetricRegistry } from '../pipeline/metrics/registry';
import { StateQueries } from '../pipeline/query-state';
import type { StepReport } from '../pipeline/step-monitor';
import { cleanUp } from '../runtime/clean-up';
import type { AnyStep } from '../runtime/step';
import { DeadLetters } from './dead-letters';
import { checkDistributable } from './refusals';
import { entriesOf, type Entry, packEntries } from './shuffle-records';
import { type Placement, ShuffleStep } from './shuffle-step';
import { TaskGraph } from './task-graph';
import { isFromKafka, type PartitionStart, TaskInput } from './task-input';
import { TaskOutput } from './task-output';
import { stepBehind, TaskState } from './task-state';

/** Builds a pipeline's sinks. It is called once for each task. */
export type PipelineFn = () => Observable<unknown> | readonly Observable<unknown>[];

export interface TaskSettings extends Placement {
  readonly shuffleTopic: string;
  readonly stateTopic: string;
  readonly deadLetterTopic?: string;
  readonly discard: readonly string[];
  readonly options: Readonly<Record<string, unknown>>;
  readonly scheduler?: SchedulerLike;
  readonly registry: MetricRegistry;
}

export interface TopicStart {
  /** In the whole topic. */
  readonly partitions: number;
  readonly starts: readonly PartitionStart[];
}

/** With this many elements waiting for an async step, no more are fetched. */
const MAX_BACKLOG = 2000;
/** After a source's name, in the shuffle topic. */
const PROGRESS = '/progress';
const BARRIER: Barrier = { kind: 'control', signal: 'barrier', checkpoint: 0 };

/** The whole pipeline, for its share of the partitions and keys. It takes records and gives records, and knows no broker. */
export class Task {
  readonly inputs: TaskInput<unknown>[];
  readonly outputs: TaskOutput<unknown>[];
  /** Set once it is restored. */
  queries: StateQueries | undefined;
  /** The inputs that feed nothing but side inputs and tables. */
  readonly tables: ReadonlySet<AnyStep>;
  state: TaskState | undefined;
  readonly deadLetters: DeadLetters | undefined;
  private readonly graph: TaskGraph;
  private readonly shuffles: Map<string, ShuffleStep>;
  private readonly asyncSteps: AsyncStep<unknown, unknown>[];
  private readonly subscription = new Subscription();
  private failure: { error: unknown } | undefined;

  /** Throws if the pipeline can't be distributed. Nothing runs before `start`. */
  constructor(
    build: PipelineFn,
    readonly settings: TaskSettings,
  ) {
    const { options, scheduler, registry, deadLetterTopic } = settings;
    const letters = (this.deadLetters =
      deadLetterTopic === undefined ? undefined : new DeadLetters(deadLetterTopic));
    const sinks = [build()].flat();
    for (const sink of sinks)
      if (!isObservable(sink)) throw invalid('what the pipeline function returns', sink, 'one or more sinks');
    const graph = (this.graph = new TaskGraph({ options, scheduler, registry }, settings));
    const observer = {
      next: letters ? (value: unknown) => isDrop(value) && letters.add(value) : dropWarner(),
      error: (error: unknown) => void (this.failure ??= { error }),
    };
    graph.wire(sinks, observer, this.subscription);
    for (const monitor of graph.monitors) monitor.onEnded = (failure) => void (this.failure ??= failure);
    const steps = graph.monitors.flatMap(({ step }) => step ?? []);
    const all = <T extends AnyStep>(type: abstract new (...args: never[]) => T): T[] =>
      steps.filter((step): step is T => step instanceof type);
    [this.inputs, this.outputs, this.asyncSteps] = [all(TaskInput), all(TaskOutput), all(AsyncStep)];
    this.tables = graph.tables();
    for (const output of this.outputs) output.onDropped = (dropped) => letters?.add(dropped);
    this.shuffles = new Map(
      all(ShuffleStep)
        .filter(({ output }) => isFromKafka(output))
        .map((step) => [step.site.name, step]),
    );
    try {
      this.sendBarrier();
      checkDistributable(graph.monitors, graph.reached);
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  get hasShuffles(): boolean {
    return this.shuffles.size > 0;
  }

  get isBehind(): boolean {
    return (
      this.asyncSteps.some(({ jobs }) => jobs.size >= MAX_BACKLOG) ||
      this.outputs.some(({ encoding }) => encoding.size >= MAX_BACKLOG)
    );
  }

  /** Takes up what is left of this task's partition of the state topic, and has its inputs begin. */
  start(records: ReadonlyMap<string, Uint8Array>, topics: ReadonlyMap<string, TopicStart>): void {
    this.state = new TaskState(this.graph.monitors, this.settings.coders);
    this.state.restore(records, this.settings.discard);
    this.queries = new StateQueries(this.graph.monitors);
    this.graph.startSteps();
    for (const input of this.inputs) {
      const { starts, partitions } = topics.get(input.spec.topic)!;
      input.inTurn(() => input.begin(starts, partitions, this.hasShuffles));
    }
    this.check();
  }

  /** Decodes what was fetched from one topic, and gives the function that takes it in. */
  prepare(topic: string, fetched: Fetched): (() => void) | Promise<() => void> {
    if (topic === this.settings.shuffleTopic) return () => this.receiveShuffled(fetched);
    const inputs = this.inputs.filter(({ spec }) => spec.topic === topic);
    const taking = (all: Decoded[]) => (): void => {
      inputs.forEach((input, index) => input.inTurn(() => input.receive(all[index]!)));
      this.check();
    };
    const decoded = inputs.map((input) => input.decode(fetched));
    return decoded.some(isThenable) ? Promise.all(decoded).then(taking) : taking(decoded as Decoded[]);
  }

  /** Has the steps finish their bundles. If that gives a Promise, it must be awaited and this called again. */
  flush(): Promise<unknown> | undefined {
    this.sendBarrier();
    const output = this.outputs.find(({ encoding }) => encoding.size > 0);
    return output && answered(output.site.name, [...output.encoding]);
  }

  /** Right after a `flush`: all that the task has put out or changed, which one transaction must hold. */
  collect(): OutboundRecord[] {
    const { partition, stateTopic: topic } = this.settings;
    return [
      ...this.outputs.flatMap((output) => output.takeRecords()),
      ...(this.deadLetters?.take() ?? []),
      ...this.takeShuffled(),
      ...this.state!.takeChanges().map(({ key, value }) => ({
        topic,
        partition,
        key: Buffer.from(key),
        value,
      })),
    ];
  }

  steps(): StepReport[] {
    return this.graph.monitors.filter(({ isInlet }) => !isInlet).map((monitor) => monitor.report());
  }

  stop(): void {
    cleanUp('a sink', () => this.subscription.unsubscribe());
  }

  private check(): void {
    if (this.failure) throw this.failure.error;
  }

  /** It has steps finish their bundles. No operator delays it, so it has passed them all when this returns. */
  private sendBarrier(): void {
    for (const input of this.inputs) input.inTurn(() => input.other(BARRIER));
    this.check();
  }

  private takeShuffled(): OutboundRecord[] {
    if (!this.hasShuffles) return [];
    const { partition: sender, partitions, shuffleTopic: topic } = this.settings;
    const batches = Array.from(this.shuffles, ([name, shuffle]) => [name, shuffle.takeBatches()] as const);
    const news = this.inputs.map((input) => [input.site.name + PROGRESS, input.takeProgress()] as const);
    return Array.from({ length: partitions }, (_, partition) => {
      const messages = [
        ...batches.map(([name, each]) => [name, each[partition]] as const),
        ...(partition === sender ? [] : news),
      ];
      const values = packEntries(
        sender,
        messages.flatMap(([name, bytes]) => (bytes ? [[name, bytes] as const] : [])),
      );
      return values.map((value) => ({ topic, partition, key: null, value }));
    }).flat();
  }

  private receiveShuffled({ records, ends }: Fetched): void {
    for (const { value } of records) for (const entry of entriesOf(value!)) this.receiveEntry(entry);
    if (ends.length > 0) for (const shuffle of this.shuffles.values()) shuffle.isCurrent = true;
    this.check();
  }

  private receiveEntry({ step, sender, isLast, piece }: Entry): void {
    const shuffle = this.shuffles.get(step);
    if (shuffle) return shuffle.inTurn(() => shuffle.receive(sender, piece, isLast));
    const input = this.inputs.find(({ site }) => site.name + PROGRESS === step);
    if (input) return input.inTurn(() => input.hear(piece));
    if (step.endsWith(PROGRESS) || this.settings.discard.includes(stepBehind(step))) return;
    throw new Error(
      `the shuffle topic holds elements for ${show(stepBehind(step))}, which no step claims. Stop all workers before adding or removing a step with state, or list it in the option discard`,
    );
  }
}
