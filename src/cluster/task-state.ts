import type { ClassCoder } from '../model/coder';
import { show } from '../model/show';
import { mismatchOf } from '../pipeline/checkpoints/restore';
import { Snapshotter } from '../pipeline/checkpoints/snapshotter';
import type { StepMonitor } from '../pipeline/step-monitor';
import type { AnyStep } from '../runtime/step';
import { Changelog } from './changelog';
import { recordOf, sortStored, type StateRecord, tombstonesFor } from './stored-steps';
import { isFromKafka } from './task-input';

/** A shuffle goes by the name of the step that it feeds. */
export function stepBehind(name: string): string {
  return name.replace(/\/shuffle\d*$/, '');
}

/** Restores a task's steps from its partition of the state topic, and gives the records that keep that up to date. */
export class TaskState {
  /** Set to have the next changes be all of the state. */
  needsRewriting = false;
  private readonly changelogs: Changelog[];
  private discarded: StateRecord[] = [];

  constructor(
    monitors: readonly StepMonitor[],
    private readonly coders: readonly ClassCoder[],
  ) {
    this.changelogs = monitors.flatMap((monitor) => {
      const { step, state, site } = monitor;
      const isLogged = state.kind !== undefined && !state.isOptional && isFromKafka(step!.output);
      return isLogged ? new Changelog(site.name, new Snapshotter(monitor), coders) : [];
    });
  }

  /** How many records the changes so far leave once they are compacted. */
  get recordCount(): number {
    return this.changelogs.reduce((sum, { recordCount }) => sum + recordCount, 0);
  }

  restore(records: ReadonlyMap<string, Uint8Array>, discard: readonly string[]): void {
    const watermarks = new Map<AnyStep, number>();
    for (const [name, stored] of sortStored(records)) {
      const changelog = this.changelogs.find((each) => each.name === name);
      const record = recordOf(name, stored, this.coders);
      const mismatch = mismatchOf(record, changelog, 'the state topic');
      const mayDiscard = discard.includes(stepBehind(name));
      if (!mismatch) {
        changelog!.load(stored, record.state!, mayDiscard);
        watermarks.set(changelog!.snapshotter.step, record.watermark);
      } else if (mayDiscard) this.discarded = this.discarded.concat(tombstonesFor(name, stored));
      else
        throw new Error(
          `${mismatch}, or to go on without that state give runOnKafka the option discard: [${show(stepBehind(name))}]`,
        );
    }
    const logged = this.changelogs.map(({ snapshotter }) => snapshotter);
    for (const { step } of logged)
      step.inTurn(() => step.out.advance(watermarks.get(step) ?? -Infinity, false));
    for (const { step, description } of logged) step.inTurn(() => description.resume?.());
  }

  takeChanges(): StateRecord[] {
    const changes = this.discarded.splice(0);
    for (const changelog of this.changelogs) {
      changelog.takeChanges(changes, false);
      // A full snapshot has no tombstones, so it comes on top.
      if (this.needsRewriting) changelog.takeChanges(changes, true);
    }
    this.needsRewriting = false;
    return changes;
  }
}
