import type { Admin, Consumer, GroupOffset, Partition, TopicFacts } from '../io/kafka/client/client';
import { checkKept, isOtherTopic, madeAnew, type Range, rangesOf } from '../io/kafka/reading/ranges';
import { lostState } from './state-reader';
import type { StoredOffsets } from './stored-offsets';
import type { TopicStart } from './task';
import { inputsOf, type Topics } from './topics';

/** The metadata of the group's offsets. One with neither was put there by an operator, or by `resetOnKafka`. */
export const Mark = {
  /** It follows one that is stored, to show the lag. */
  follows: 'rxbeam',
  /** The end at which `from: 'end'` begins. */
  begins: 'rxbeam start',
} as const;

export function gapCure({ shuffle }: Topics, topic: string): string {
  return topic === shuffle
    ? 'Only rxbeam may delete records there. Begin anew with resetOnKafka'
    : "To go on from another offset, stop the workers and move the group's offset there; to begin anew, use resetOnKafka";
}

/** A task reads each partition whose number leaves its own as the remainder. */
export function shareOf(
  task: number,
  topics: Topics,
  topic: string,
  { partitions }: TopicFacts,
): Partition[] {
  const count = Math.max(Math.ceil((partitions - task) / topics.taskCount), 0);
  return Array.from({ length: count }, (_, index) => ({ topic, partition: task + index * topics.taskCount }));
}

/** Finds where a task goes on in each of its partitions. */
export async function findStarts(
  { admin, consumer, topics }: { admin: Admin; consumer: Consumer; topics: Topics },
  task: number,
  facts: ReadonlyMap<string, TopicFacts>,
  stored: StoredOffsets | undefined,
): Promise<Map<string, TopicStart>> {
  if ((stored?.taskCount ?? topics.taskCount) !== topics.taskCount)
    throw new Error(
      `${topics.state} had ${stored!.taskCount} partitions and now has ${topics.taskCount}, but keys can't move to other tasks. Use a new applicationId`,
    );
  const places = inputsOf(topics).flatMap((topic) => shareOf(task, topics, topic, facts.get(topic)!));
  const ofGroup = await consumer.committed(places);
  if (!stored && ofGroup.some((each) => each?.metadata === Mark.follows))
    throw lostState(topics.state, task, "it is empty, though the group's offsets show work done");
  const ranges = await rangesOf(admin, places);

  const offsetOf = (
    { topic, partition }: Partition,
    group: GroupOffset | undefined,
    range: Range,
  ): number => {
    const moved = group && !Object.values<unknown>(Mark).includes(group.metadata) ? group.offset : undefined;
    const known = stored?.positions.find(
      (each) => each.topic === topic && each.partition === partition,
    )?.offset;
    if (isOtherTopic(stored?.topicIds.get(topic), facts.get(topic)!.id)) {
      if (moved === undefined) throw madeAnew(topic, gapCure(topics, topic));
      return moved;
    }
    // With its state kept, a task only ever moves on, unless its offset is past the end.
    if (known !== undefined)
      return moved !== undefined && (moved > known || known > range.high) ? moved : known;
    // All that a partition added since the first run holds is new.
    if (stored?.topicIds.has(topic)) return moved ?? range.low;
    return group?.offset ?? (topics.fromEnd.includes(topic) ? range.stable : range.low);
  };

  const starts = places.map((place, index) => {
    const range = ranges[index]!;
    const start = { ...place, offset: offsetOf(place, ofGroup[index], range), stable: range.stable };
    checkKept(start, range, gapCure(topics, place.topic));
    return start;
  });
  return new Map(
    inputsOf(topics).map((topic) => [
      topic,
      { partitions: facts.get(topic)!.partitions, starts: starts.filter((start) => start.topic === topic) },
    ]),
  );
}

/** Settles where `from: 'end'` begins in every partition, those of the other workers too. */
export async function fixEnds(admin: Admin, member: Consumer, { fromEnd }: Topics): Promise<void> {
  if (fromEnd.length === 0) return;
  const places = [...(await admin.describe(fromEnd))].flatMap(([topic, { partitions }]) =>
    Array.from({ length: partitions }, (_, partition) => ({ topic, partition })),
  );
  const ends = await admin.offsets(places, 'stable');
  const ofGroup = await member.committed(places);
  const open = places.flatMap((place, index) =>
    ofGroup[index] ? [] : { ...place, offset: ends[index]!, metadata: Mark.begins },
  );
  if (open.length > 0) await member.commit(open);
}
