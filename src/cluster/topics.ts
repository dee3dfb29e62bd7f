import { setTimeout as sleep } from 'node:timers/promises';
import type { Admin, KafkaCluster } from '../io/kafka/client/client';
import { noSuchTopic } from '../io/kafka/reading/ranges';
import { RECORD_BYTES } from './format';
import type { Task } from './task';

export interface Topics {
  readonly sources: readonly string[];
  /** Those of them that are read `from: 'end'`. */
  readonly fromEnd: readonly string[];
  /** With the dead-letter topic. */
  readonly outputs: readonly string[];
  /** Left out for a pipeline that needs none. */
  readonly shuffle: string | undefined;
  readonly state: string;
  /** As many as the internal topics have partitions. */
  readonly taskCount: number;
}

const LOOKS = 50;
const INTERNAL = { 'segment.bytes': String(64 * 2 ** 20), 'max.message.bytes': String(2 * RECORD_BYTES) };
const STATE = { ...INTERNAL, 'cleanup.policy': 'compact' };
/** Its records are deleted once they are consumed, and never by age. */
const SHUFFLE = { ...INTERNAL, 'cleanup.policy': 'delete', 'retention.ms': '-1', 'retention.bytes': '-1' };

export function internalTopicsOf(applicationId: string): { shuffleTopic: string; stateTopic: string } {
  return { shuffleTopic: `${applicationId}-shuffle`, stateTopic: `${applicationId}-state` };
}

export function inputsOf({ sources, shuffle }: Topics): string[] {
  return shuffle ? [...sources, shuffle] : [...sources];
}

/** The topics that are not read for side inputs alone. */
export function mainTopicsOf({ inputs, tables }: Task): string[] {
  return [...new Set(inputs.filter((input) => !tables.has(input)).map(({ spec }) => spec.topic))];
}

export function clusterOf({ inputs, outputs }: Task): KafkaCluster {
  const [first, ...others] = [...inputs, ...outputs];
  const brokersOf = (cluster: KafkaCluster): string => [...cluster.brokers].sort().join();
  const stranger = others.find(({ spec }) => brokersOf(spec.cluster) !== brokersOf(first!.spec.cluster));
  if (stranger)
    throw new Error(
      `${stranger.site.name} can't run on Kafka: its brokers are not those of ${first!.site.name}, and a transaction stays in one cluster`,
    );
  return first!.spec.cluster;
}

/** Checks the topics that the pipeline names, and creates its internal ones if they are missing. */
export async function prepareTopics(
  admin: Admin,
  plan: Task,
  replicationFactor: number | undefined,
): Promise<Topics> {
  const { shuffleTopic, stateTopic: state, deadLetterTopic } = plan.settings;
  const shuffle = plan.hasShuffles ? shuffleTopic : undefined;
  const topicsOf = (steps: readonly { spec: { topic: string } }[]): string[] => [
    ...new Set(steps.map(({ spec }) => spec.topic)),
  ];
  const named = [...plan.inputs, ...plan.outputs].map(({ site, spec }) => [site.name, spec.topic] as const);
  if (plan.inputs.some(({ spec }) => spec.topic === deadLetterTopic))
    throw new Error(
      `deadLetterTopic: ${deadLetterTopic} is an input, so its letters would go round for ever`,
    );
  if (deadLetterTopic !== undefined) named.push(['deadLetterTopic', deadLetterTopic]);
  const facts = await admin.describe([
    ...named.map(([, topic]) => topic),
    state,
    ...(shuffle ? [shuffle] : []),
  ]);
  for (const [user, topic] of named)
    if (!facts.has(topic)) throw new Error(`${user}: ${noSuchTopic(topic).message}`);

  const countOf = async (
    topic: string,
    partitions: number,
    config: Record<string, string>,
  ): Promise<number> => {
    if (facts.has(topic)) return facts.get(topic)!.partitions;
    await admin.createTopic(topic, partitions, replicationFactor, config);
    return (await untilShown(admin, topic, true))!;
  };
  const widest = Math.max(...mainTopicsOf(plan).map((topic) => facts.get(topic)!.partitions));
  const taskCount = await countOf(state, widest, STATE);
  const shuffleCount = shuffle ? await countOf(shuffle, taskCount, SHUFFLE) : taskCount;
  if (shuffleCount !== taskCount)
    throw new Error(
      `${shuffle} has ${shuffleCount} partitions, but ${state} has ${taskCount}, and keys can't move to other tasks. Use a new applicationId`,
    );
  return {
    sources: topicsOf(plan.inputs),
    fromEnd: topicsOf(plan.inputs.filter(({ spec }) => spec.from === 'end')),
    outputs: [...topicsOf(plan.outputs), ...(deadLetterTopic === undefined ? [] : [deadLetterTopic])],
    shuffle,
    state,
    taskCount,
  };
}

/** Brokers learn of a change a moment after it is made. Gives the number of partitions. */
export async function untilShown(admin: Admin, topic: string, exists: boolean): Promise<number | undefined> {
  for (let look = 0; look < LOOKS; look++) {
    const facts = (await admin.describe([topic])).get(topic);
    if ((facts !== undefined) === exists) return facts?.partitions;
    await sleep(200);
  }
  throw new Error(`${topic} was ${exists ? 'created' : 'deleted'}, but the brokers don't show it`);
}
