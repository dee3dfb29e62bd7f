import type { Admin, Position } from '../io/kafka/client/client';
import { confluentClient } from '../io/kafka/client/confluent';
import { noSuchTopic } from '../io/kafka/reading/ranges';
import { checkFunction, checkOptions } from '../model/checks';
import { type InstantLike, toInstant } from '../model/instant';
import { MetricRegistry } from '../pipeline/metrics/registry';
import { checkApplicationId } from './run-on-kafka';
import { type PipelineFn, Task } from './task';
import { clusterOf, internalTopicsOf, mainTopicsOf, untilShown } from './topics';

export interface ResetOnKafkaOptions {
  readonly applicationId: string;
  /**
   * Has the next run begin at the first record from this time on, by the records' own timestamps. Without it, and in
   * topics that only feed side inputs or tables, it begins where `from` says.
   */
  readonly to?: InstantLike;
}

/**
 * Deletes an application's state, internal topics and offsets, so that its next run begins anew. Its output stays.
 * It rejects, and changes nothing, while a worker is running.
 *
 * @example
 * await resetOnKafka(countPages, { applicationId: 'page-counter', to: '2024-05-01T00:00:00Z' });
 */
export async function resetOnKafka(pipeline: PipelineFn, options: ResetOnKafkaOptions): Promise<void> {
  const step = 'resetOnKafka';
  checkFunction(`${step}: the pipeline`, pipeline);
  checkOptions(step, options, { applicationId: 'string', to: 'any' });
  const applicationId = checkApplicationId(step, options.applicationId);
  const time = options.to === undefined ? undefined : toInstant(`${step}: to`, options.to);
  const internal = internalTopicsOf(applicationId);
  const plan = new Task(pipeline, {
    ...internal,
    partition: 0,
    partitions: 1,
    coders: [],
    discard: [],
    options: {},
    registry: new MetricRegistry(),
  });
  plan.stop();
  const client = await confluentClient(clusterOf(plan));
  const consumer = await client.consumer(applicationId);
  const admin = client.admin();
  try {
    const starts = time === undefined ? [] : await offsetsAt(admin, mainTopicsOf(plan), time);
    if (!(await admin.deleteGroup(applicationId)))
      throw new Error(
        `${step}: ${applicationId} has workers. Stop them first; one that was killed counts until its session.timeout.ms has passed`,
      );
    // In this order, a reset that is cut short is noticed by the next run.
    for (const topic of [internal.shuffleTopic, internal.stateTopic]) {
      await admin.deleteTopic(topic);
      await untilShown(admin, topic, false);
    }
    if (starts.length > 0) await consumer.commit(starts);
  } finally {
    await Promise.allSettled([consumer.close(), admin.close()]);
  }
}

async function offsetsAt(admin: Admin, topics: readonly string[], time: number): Promise<Position[]> {
  const facts = await admin.describe(topics);
  const places = topics.flatMap((topic) => {
    if (!facts.has(topic)) throw noSuchTopic(topic);
    return Array.from({ length: facts.get(topic)!.partitions }, (_, partition) => ({ topic, partition }));
  });
  const ends = await admin.offsets(places, 'stable');
  const offsets = await admin.offsets(places, Math.max(time, 0));
  return places.map((place, index) => ({
    ...place,
    offset: offsets[index]! < 0 ? ends[index]! : offsets[index]!,
  }));
}
