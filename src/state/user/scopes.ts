import { END_OF_TIME } from '../../model/instant';
import { checkKey } from '../../model/keys';
import type { Window } from '../../model/window';
import { ChurnMap } from '../collections/churn-map';
import { type Timed, TimeHeap } from '../collections/time-heap';
import { itemsOf, WindowTable } from '../collections/window-table';
import type { Journal, PieceObject } from '../pieces/journal';
import type { TimeDomain } from './user-state';

/** A user's timer, or the expiry of a piece of state. */
export interface TimerRecord {
  readonly scope: Scope;
  readonly id: string;
  readonly name: string;
  readonly tag: string | undefined;
  readonly domain: TimeDomain;
  /** The slot to clear, for an expiry. */
  readonly slot: number | undefined;
  time: number;
  outputTimestamp: number;
  due: Timed<TimerRecord> | undefined;
  hold: Timed<TimerRecord> | undefined;
}

export type TimerSetting = Omit<TimerRecord, 'scope' | 'due' | 'hold'>;

/** The user's state and timers of one key in one window. */
export interface Scope extends PieceObject {
  readonly key: unknown;
  readonly group: ScopeGroup;
  readonly slots: unknown[];
  timers: ChurnMap<string, TimerRecord> | undefined;
}

export interface ScopeGroup {
  readonly window: Window;
  readonly windows: readonly [Window];
  readonly scopes: ChurnMap<unknown, Scope>;
}

export interface ExpiringSlot {
  /** That of its timer. */
  readonly id: string;
  readonly name: string;
  readonly slot: number;
}

export function expiringSlot(name: string, slot: number): ExpiringSlot {
  return { id: `state ${name}`, name, slot };
}

/** Keeps a stateful step's scopes, window first and then key, and their timers in order. */
export class Scopes {
  readonly groups = new WindowTable<ScopeGroup>();
  readonly expiries = new TimeHeap<ScopeGroup>();
  readonly timers: Record<TimeDomain, TimeHeap<TimerRecord>> = {
    eventTime: new TimeHeap(),
    processingTime: new TimeHeap(),
  };
  readonly holds = new TimeHeap<TimerRecord>();
  size = 0;
  /** How many event-time timers are the user's, and before the end of time. */
  eventTimersOfUser = 0;
  journal: Journal<Scope> | undefined = undefined;

  constructor(private readonly slotCount: number) {}

  scopeOf(key: unknown, window: Window, expiry: number): Scope {
    let group = this.groups.get(window);
    if (!group) {
      group = this.groups.add({ window, windows: [window], scopes: new ChurnMap() });
      this.expiries.add(expiry, group);
    }
    const scope = group.scopes.get(key) ?? this.addScope(group, key);
    this.journal?.touch(scope);
    return scope;
  }

  scopesOfKey(key: unknown): Scope[] {
    checkKey(key);
    return Array.from(itemsOf(this.groups)).flatMap(({ scopes }) => scopes.get(key) ?? []);
  }

  isEmpty(scope: Scope): boolean {
    if (scope.timers) return false;
    for (const stored of scope.slots) if (stored !== undefined) return false;
    return true;
  }

  remove(scope: Scope): void {
    for (const timer of scope.timers?.values() ?? []) this.clearTimer(timer);
    if (scope.group.scopes.delete(scope.key)) this.size--;
    this.journal?.drop(scope);
  }

  setTimer(scope: Scope, { id, name, tag, domain, slot, time, outputTimestamp }: TimerSetting): void {
    let timer = scope.timers?.get(id);
    if (timer) this.count(timer, -1);
    else {
      timer = { scope, id, name, tag, domain, slot, time, outputTimestamp, due: undefined, hold: undefined };
      (scope.timers ??= new ChurnMap()).set(id, timer);
    }
    timer.time = time;
    this.count(timer, 1);
    timer.outputTimestamp = outputTimestamp;
    timer.due = this.timers[domain].reschedule(timer.due, time, timer);
    // The watermark can't pass an event-time timer anyway without firing it.
    const needsHold = slot === undefined && (domain === 'processingTime' || outputTimestamp < time);
    timer.hold = this.holds.reschedule(timer.hold, needsHold ? outputTimestamp : Infinity, timer);
  }

  setExpiry(scope: Scope, { id, name, slot }: ExpiringSlot, domain: TimeDomain, time: number): void {
    this.setTimer(scope, { id, name, tag: undefined, domain, slot, time, outputTimestamp: time });
  }

  clearTimer(timer: TimerRecord | undefined): void {
    if (!timer) return;
    const { scope } = timer;
    this.journal?.touch(scope);
    this.count(timer, -1);
    this.timers[timer.domain].remove(timer.due!);
    if (timer.hold) this.holds.remove(timer.hold);
    scope.timers!.delete(timer.id);
    if (scope.timers!.size === 0) scope.timers = undefined;
  }

  count({ slot, domain, time }: TimerRecord, change: number): void {
    if (slot === undefined && domain === 'eventTime' && time < END_OF_TIME - 1)
      this.eventTimersOfUser += change;
  }

  private addScope(group: ScopeGroup, key: unknown): Scope {
    const scope = group.scopes.add(key, (kept) => ({
      key: kept,
      group,
      slots: new Array<unknown>(this.slotCount).fill(undefined),
      timers: undefined,
      journalRow: 0,
    }));
    this.size++;
    return scope;
  }
}
