import { checkTopic } from '../io/kafka/records';
import { checkCount, checkFunction, checkOptions, invalid } from '../model/checks';
import type { ClassCoder } from '../model/coder';
import { type DurationLike, toMillis } from '../model/duration';
import { checkCoders } from '../pipeline/checkpoints/checkpoint-to';
import type { PipelineFn } from './task';
import { type KafkaWorker, Worker } from './worker';

export interface RunOnKafkaOptions {
  /** Workers with one id share the work. It names the consumer group and the internal topics. */
  readonly applicationId: string;
  /** The least time between a task's transactions, and so the delay that each shuffle adds. 100 ms by default. */
  readonly commitEvery?: DurationLike;
  /** Of the internal topics. The brokers' default unless given. */
  readonly replicationFactor?: number;
  /** What the steps' functions see as `context.options`. */
  readonly options?: object;
  /** A coder for each class whose instances are kept in state or go to another task. */
  readonly coders?: Iterable<ClassCoder>;
  /** The names of steps whose stored state may be thrown away if it no longer fits. */
  readonly discard?: readonly string[];
  /** Takes the dropped messages that no `onDropped` has taken, and results that are too large, in the same transaction. */
  readonly deadLetterTopic?: string;
  /** The signals on which the worker stops. `['SIGTERM', 'SIGINT']` by default. */
  readonly signals?: readonly string[];
  /** Hears of each failure after which a task is restored anew, or fetching is tried again. A warning by default. */
  readonly onRetry?: (error: Error) => void;
}

/**
 * Runs a pipeline that reads with `readKafka` once for each partition, sharing the partitions with all
 * the processes that do the same. Results, state and offsets commit together, exactly once.
 *
 * @example
 * await runOnKafka(() => readKafka(cluster, 'clicks').pipe(countByMinute, writeKafka(cluster, 'counts')), { applicationId: 'counter' }).done;
 */
export function runOnKafka(pipeline: PipelineFn, options: RunOnKafkaOptions): KafkaWorker {
  const step = 'runOnKafka';
  checkFunction(`${step}: the pipeline`, pipeline);
  checkOptions(step, options, {
    applicationId: 'string',
    commitEvery: 'any',
    replicationFactor: 'any',
    options: 'any',
    coders: 'any',
    discard: 'any',
    deadLetterTopic: 'string',
    signals: 'any',
    onRetry: 'function',
  });
  const { replicationFactor, deadLetterTopic, discard = [], signals = ['SIGTERM', 'SIGINT'] } = options;
  const applicationId = checkApplicationId(step, options.applicationId);
  if (deadLetterTopic !== undefined) checkTopic(`${step}: deadLetterTopic`, deadLetterTopic);
  for (const [name, list] of Object.entries({ discard, signals }))
    if (!Array.isArray(list)) throw invalid(`${step}: ${name}`, list, 'a list of names');
  return new Worker(pipeline, {
    applicationId,
    commitEvery: toMillis(`${step}: commitEvery`, options.commitEvery ?? 100, 1),
    replicationFactor:
      replicationFactor === undefined
        ? undefined
        : checkCount(`${step}: replicationFactor`, replicationFactor),
    coders: checkCoders(step, options.coders),
    discard,
    deadLetterTopic,
    options: Object.freeze({ ...options.options }),
    signals,
    onRetry: options.onRetry,
  });
}

export function checkApplicationId(step: string, applicationId = ''): string {
  if (/^[\w.-]{1,200}$/.test(applicationId)) return applicationId;
  throw invalid(
    `${step}: applicationId`,
    applicationId,
    'up to 200 letters, digits, dots, dashes and underscores',
  );
}
