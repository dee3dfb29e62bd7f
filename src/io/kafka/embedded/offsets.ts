import type { Admin, Consumer, TopicFacts } from '../client/client';
import type { Partitions } from '../reading/partitions';
import { checkKept, isOtherTopic, madeAnew, noSuchTopic, rangesOf } from '../reading/ranges';
import type { ReadSpec } from '../specs';

export interface Located {
  readonly spec: Pick<ReadSpec<unknown>, 'topic' | 'from' | 'untilEnd' | 'groupId'>;
  readonly partitions: Partitions;
  /** That of the topic to which the offsets belong. */
  topicId: string | undefined;
}

export const GAP_CURE = 'To go on with what is there, use an empty checkpoint store and a new groupId';

export function checkSameTopic({ spec, topicId }: Located, { id }: TopicFacts): void {
  if (isOtherTopic(topicId, id))
    throw madeAnew(
      spec.topic,
      'To read it from its start, give the step a new name, and list the old one in discard',
    );
}

/** Finds where each partition begins and ends, unless a checkpoint has said. */
export async function locate(consumer: Consumer, admin: Admin, reader: Located): Promise<void> {
  const { spec, partitions } = reader;
  const { topic, from, untilEnd, groupId } = spec;
  const facts = (await admin.describe([topic])).get(topic);
  if (!facts) throw noSuchTopic(topic);
  checkSameTopic(reader, facts);
  const known = partitions.own.size;
  if (facts.partitions < known) {
    throw new Error(
      `the checkpoint has ${known} partitions of ${topic}, but there are only ${facts.partitions}. If the topic was made anew, empty the store`,
    );
  }
  const places = Array.from({ length: facts.partitions }, (_, partition) => ({ topic, partition }));
  const committed = groupId !== undefined && known === 0 ? await consumer.committed(places) : [];
  const ranges = await rangesOf(admin, places);

  // All in one turn, so that no checkpoint has only some of them.
  reader.topicId = facts.id;
  const hasEnds = [...partitions.own.values()].some(({ end }) => end < Infinity);
  for (const [partition, range] of ranges.entries()) {
    // All that a partition added since the first run holds is new.
    const offset = committed[partition]?.offset ?? (from === 'end' && known === 0 ? range.stable : range.low);
    const state =
      partitions.own.get(partition) ??
      partitions.add(partition, { offset, end: hasEnds ? offset : Infinity });
    if (state.offset < state.end) checkKept({ topic, ...state }, range, GAP_CURE);
    state.backlogEnd = range.stable;
    state.end = !untilEnd ? Infinity : hasEnds ? state.end : range.stable;
  }
}
