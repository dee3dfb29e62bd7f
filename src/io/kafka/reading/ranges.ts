import type { Admin, Partition, Position } from '../client/client';

export interface Range {
  readonly low: number;
  /** The offset after the last stable record. */
  readonly stable: number;
  readonly high: number;
}

export async function rangesOf(admin: Admin, partitions: readonly Partition[]): Promise<Range[]> {
  const [lows, stables, highs] = [
    await admin.offsets(partitions, 'start'),
    await admin.offsets(partitions, 'stable'),
    await admin.offsets(partitions, 'high'),
  ];
  return lows.map((low, index) => ({ low, stable: stables[index]!, high: highs[index]! }));
}

/** Throws if the next record is not to be had. */
export function checkKept({ topic, partition, offset }: Position, { low, high }: Range, cure: string): void {
  if (offset >= low && offset <= high) return;
  const problem =
    offset < low
      ? `offsets ${offset} to ${low - 1} were deleted before they were read. Raise the topic's retention`
      : `offset ${offset} is next, but the partition ends at ${high}. It was cut short or made anew`;
  throw new Error(`topic ${topic}, partition ${partition}: ${problem}. ${cure}`);
}

export function noSuchTopic(topic: string): Error {
  return new Error(`there is no topic ${topic}. Create it first`);
}

export function madeAnew(topic: string, cure: string): Error {
  return new Error(
    `topic ${topic} was deleted and made anew, so the stored offsets mean nothing in it. ${cure}`,
  );
}

/** Brokers before 2.8 give all topics the id of zeros, and an upgrade then gives them real ones. */
export function isOtherTopic(storedId: string | undefined, id: string): boolean {
  return storedId !== undefined && storedId !== id && ![storedId, id].includes('0:0');
}
