import { show } from '../../model/show';
import { StepError } from '../../model/step-error';
import { Step } from '../../runtime/step';
import { type StepMonitor, withUpstream } from '../step-monitor';
import type { Checkpoint, StepRecord } from './checkpoint';
import type { Snapshotter } from './snapshotter';

/** A step that has a part in checkpoints. */
export interface Member {
  readonly name: string;
  readonly snapshotter: Snapshotter;
}

/** A member of a graph that is kept whole. */
export interface Enrolled extends Member {
  readonly monitor: StepMonitor;
}

/** The kinds of record that stand for state which no checkpoint could hold, and why. Part of the format. */
const LOST = {
  'cut off': 'an operator such as take or takeUntil had unsubscribed it while other steps ran on',
  'before a source': 'its results were plain values, from which another source was made',
  'subscribed later':
    'an operator such as switchMap or concat had subscribed it after the pipeline had started',
};
/** Records of these kinds hold no more than what the steps after them know too, or can do without. */
const DISPENSABLE = ['input', 'flatten'];

export type Loss = keyof typeof LOST;

export function lostRecord(name: string, kind: Loss): StepRecord<never> {
  return { name, kind, settings: '', meaning: {}, watermark: -Infinity, state: undefined };
}

/** Gives each step its state. `members` are in order from the sources down. Says whether all that was stored is claimed. */
export function restore(
  { id, checkpoint }: { readonly id: number; readonly checkpoint: Checkpoint },
  members: readonly Enrolled[],
  discard: readonly string[],
): boolean {
  const byName = new Map(members.map((member) => [member.name, member]));
  const records = new Map<Member, Checkpoint['steps'][number]>();
  checkNoneLost(checkpoint.steps.filter(({ name }) => !discard.includes(name)));
  for (const record of checkpoint.steps) {
    if (record.kind in LOST) continue;
    const member = byName.get(record.name);
    const mismatch = mismatchOf(record, member);
    // A step is discarded only while it doesn't match, so the option can stay without wiping it at each start.
    if (!mismatch) records.set(member!, record);
    else if (!discard.includes(record.name) && !DISPENSABLE.includes(record.kind)) {
      throw new Error(
        `${mismatch}, or to go on without that state give the checkpoints the option discard: [${show(record.name)}]`,
      );
    }
  }
  const renewed = checkNewSources(members, records, discard);
  const starved = checkNewSteps(members, records, discard);
  const kept = new Set(records.values());
  const discarded = checkpoint.steps.filter((record) => !kept.has(record));
  for (const member of members.filter((each) => !records.has(each)))
    if (discarded.some(({ name, kind }) => name === member.name || kind === member.snapshotter.kind))
      member.snapshotter.description.onDiscarded?.(id);
  const matched = members.flatMap((member) =>
    records.has(member) ? { ...member, ...records.get(member)!, step: member.snapshotter.step } : [],
  );
  for (const { name, snapshotter, state, monitor } of matched) {
    if (!state) continue;
    try {
      snapshotter.load(state, discard.includes(name));
      monitor.inputs.forEach(
        (input, index) => renewed.has(input) && snapshotter.description.onNewSource?.(index),
      );
    } catch (cause) {
      throw new StepError(name, cause);
    }
  }
  warnIfEnded(matched);
  // From the sinks up, and bare, so that no step which had ended flushes or writes a second time.
  for (const member of [...members].reverse())
    if (starved.has(member) || hadEnded(records.get(member)))
      member.snapshotter.step.inTurn(() => Step.prototype.complete.call(member.snapshotter.step));
  for (const { step, watermark } of matched) step.inTurn(() => step.out.advance(watermark, false));
  for (const { step, snapshotter } of matched) step.inTurn(() => snapshotter.description.resume?.());
  return discarded.length === 0;
}

function hadEnded(record: StepRecord | undefined): boolean {
  return record !== undefined && !record.state;
}

/** Refuses a step that had ended and is now fed by a new source, unless it is discarded. Gives all that such sources feed. */
function checkNewSources(
  members: readonly Enrolled[],
  records: Map<Member, StepRecord>,
  discard: readonly string[],
): Set<StepMonitor> {
  const added = members.filter((member) => member.monitor.role === 'source' && !records.has(member));
  const fed = new Set(added.map(({ monitor }) => monitor));
  for (const monitor of withUpstream(members.map((member) => member.monitor)))
    if (monitor.inputs.some((input) => fed.has(input))) fed.add(monitor);
  const ended = members.filter((member) => fed.has(member.monitor) && hadEnded(records.get(member)));
  const names = ended.flatMap(({ name }) => (discard.includes(name) ? [] : JSON.stringify(name)));
  for (const member of ended) records.delete(member);
  if (names.length === 0) return fed;
  throw new Error(
    `the step ${names[0]} had ended before the checkpoint, and now has a new source. To run it again, add to the checkpoints' option discard: [${names.join(', ')}]`,
  );
}

/** Refuses a new step with an input that had ended, unless it is discarded. Gives those that have no other input. */
function checkNewSteps(
  members: readonly Enrolled[],
  records: ReadonlyMap<Member, StepRecord>,
  discard: readonly string[],
): Set<Member> {
  const stored = new Map(members.map((member) => [member.monitor, records.get(member)]));
  const ended = new Set<StepMonitor>();
  for (const monitor of withUpstream(stored.keys())) {
    const record = stored.get(monitor);
    if (record ? hadEnded(record) : !monitor.isEntry && monitor.inputs.every((input) => ended.has(input)))
      ended.add(monitor);
  }
  const added = members.filter(
    (member) => !records.has(member) && !DISPENSABLE.includes(member.snapshotter.kind),
  );
  const names = added.flatMap(({ name, snapshotter }) =>
    snapshotter.inputs.some((input) => ended.has(input)) && !discard.includes(name)
      ? JSON.stringify(name)
      : [],
  );
  if (names.length === 0) return new Set(added.filter(({ monitor }) => ended.has(monitor)));
  throw new Error(
    `the step ${names[0]} is new, and an input of it had ended before the checkpoint, so it would never see those values. ` +
      `Give it a source of its own, with a new name, or to go on without them give the checkpoints the option discard: [${[...new Set(names)].join(', ')}]`,
  );
}

/** A source that was meant to go on for ever may have been completed only to shut the process down. */
function warnIfEnded(matched: readonly (Member & StepRecord)[]): void {
  const [first] = matched;
  if (!first || first.snapshotter.step.output.bounded !== false || matched.some(({ state }) => state)) return;
  console.warn(
    `rxbeam: the checkpoint says that ${show(first.name)} has completed, so nothing is read again. Empty the store to start anew; to stop and go on later, use suspend().`,
  );
}

function checkNoneLost(records: readonly StepRecord[]): void {
  const lost = records.filter(({ kind }) => kind in LOST);
  if (!lost[0]) return;
  const names = [...new Set(lost.map(({ name }) => JSON.stringify(name)))];
  throw new Error(
    `the checkpoint lacks the state of ${names[0]}: ${LOST[lost[0].kind as Loss]}. ` +
      `To go on without that state give the checkpoints the option discard: [${names.join(', ')}]`,
  );
}

export function mismatchOf(
  { name, kind, settings, meaning }: StepRecord,
  member: Member | undefined,
  place = 'the checkpoint',
): string | undefined {
  if (!member)
    return `${place} holds the ${kind} ${show(name)}, which no step claims. Give that name to the step that it belongs to`;
  const { snapshotter } = member;
  if (snapshotter.kind !== kind)
    return `${place} holds the ${kind} ${show(name)}, but that name is now a ${snapshotter.kind}'s. Give each step a name of its own`;
  const changed = (was: string, is: string): string =>
    `the step ${show(name)} was stored with ${was}, but now has ${is}. Change it back`;
  if (snapshotter.settings !== settings) return changed(settings, snapshotter.settings);
  const [aspect, is] =
    Object.entries(snapshotter.meaning).find(([each, text]) => (meaning[each] ?? text) !== text) ?? [];
  return aspect && changed(`${aspect} ${meaning[aspect]}`, is!);
}
