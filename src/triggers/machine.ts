/** The state of one key and window's trigger: a few numbers, which each part of the trigger knows by slot. */
export type TriggerState = number[];

/** All that a trigger can see when it is asked. */
export interface Moment {
  /** Whether the watermark has reached the window's end. */
  complete: boolean;
  /** Processing time; kept up only for triggers that use the clock. */
  now: number;
  /** Whether a deadline, rather than an element or the watermark, is the occasion. */
  byTimer: boolean;
}

/** Runs a trigger. It holds no state of its own, so one serves every key and window. */
export interface Machine {
  onElements(state: TriggerState, moment: Moment, count: number): void;
  /** How many more elements of an incomplete window can change neither its answer nor its deadline. */
  slack(state: TriggerState): number;
  /** Only asks, and changes nothing. */
  shouldFire(state: TriggerState, moment: Moment): boolean;
  /** Commits a firing, and says whether the trigger has finished. */
  onFire(state: TriggerState, moment: Moment): boolean;
  /** The next processing time at which to ask again, or `Infinity`. */
  nextDeadline(state: TriggerState, moment: Moment): number;
  reset(state: TriggerState): void;
  /** Takes in the state of a window that is merged away. */
  merge(into: TriggerState, from: TriggerState): void;
  /** Follows the merges, once the window has its new bounds. */
  onMerged(state: TriggerState, moment: Moment): void;
}

/** Hands out slots while a trigger is compiled, and notes what its parts depend on. */
export class Layout {
  usesClock = false;
  usesCount = false;

  /** `initial` may begin with slots that are not the trigger's. */
  constructor(readonly initial: TriggerState) {}

  slot(initial: number): number {
    return this.initial.push(initial) - 1;
  }
}

/** A machine whose parts all run side by side. With no parts, it is the base of the simple ones. */
export abstract class ParallelMachine implements Machine {
  constructor(protected readonly parts: readonly Machine[] = []) {}

  abstract shouldFire(state: TriggerState, moment: Moment): boolean;

  onElements(state: TriggerState, moment: Moment, count: number): void {
    for (const part of this.parts) part.onElements(state, moment, count);
  }

  slack(state: TriggerState): number {
    let least = Infinity;
    for (const part of this.parts) least = Math.min(least, part.slack(state));
    return least;
  }

  onFire(_state: TriggerState, _moment: Moment): boolean {
    return true;
  }

  nextDeadline(state: TriggerState, moment: Moment): number {
    let earliest = Infinity;
    for (const part of this.parts) earliest = Math.min(earliest, part.nextDeadline(state, moment));
    return earliest;
  }

  reset(state: TriggerState): void {
    for (const part of this.parts) part.reset(state);
  }

  merge(into: TriggerState, from: TriggerState): void {
    for (const part of this.parts) part.merge(into, from);
  }

  onMerged(state: TriggerState, moment: Moment): void {
    for (const part of this.parts) part.onMerged(state, moment);
  }
}
