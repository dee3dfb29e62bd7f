import { keysEqual } from '../../model/keys';
import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';
import { loadTimer, saveTimer } from '../bytes/timers';
import { ChurnMap } from '../collections/churn-map';
import { KeyMap } from '../collections/key-map';
import { SortedList } from '../collections/sorted-list';
import type { Journal, PieceStore } from '../pieces/journal';
import { editsIn, editsOf, type Logged, StateList, StateMap } from './collections';
import { expiringSlot, type Scope, type Scopes, type TimerRecord } from './scopes';
import type { StateSpec, TimeDomain } from './user-state';

/** Format 1 doesn't say how long a slot's state lasts. */
export type SlotLayout = readonly (readonly [
  name: string,
  kind: string,
  expiry?: StateSpec<unknown>['expiry'],
])[];

/** What a stateful step declares. State and timers are stored by name, so that more can be declared later. */
export interface Declarations {
  readonly state: SlotLayout;
  readonly timers: Readonly<Record<string, TimeDomain>>;
  lateness(): number;
  /** No stored state was changed later than this. */
  now(domain: TimeDomain): number;
}

const COLLECTIONS: Record<string, { from(edits: Iterable<unknown[]>): Logged }> = {
  map: StateMap,
  set: StateMap,
  orderedList: StateList,
};

/** A scope may outlast the declarations that it was written under, so it begins with their layout, or the number of that. */
export class StoredScopes implements PieceStore<Scope> {
  /** All that have been used. They belong in the step's head. */
  layouts: readonly SlotLayout[];
  private layout = 0;
  private mayDiscard = false;
  /** The scopes that are not as they were stored, since the declarations have changed. */
  private readonly altered = new Set<Scope>();

  constructor(
    private readonly scopes: Scopes,
    private readonly declared: Declarations,
  ) {
    this.layouts = [declared.state];
  }

  /** With `mayDiscard`, what is no longer declared is left out, and otherwise refused. */
  beforeLoad(earlier: readonly SlotLayout[], mayDiscard: boolean): void {
    const { state } = this.declared;
    const known = earlier.findIndex((layout) => keysEqual(layout, state));
    [this.layouts, this.layout] = known < 0 ? [[...earlier, state], earlier.length] : [earlier, known];
    this.mayDiscard = mayDiscard;
  }

  afterLoad(): void {
    const { scopes, altered } = this;
    for (const scope of altered) {
      scopes.journal!.touch(scope);
      if (scopes.isEmpty(scope)) scopes.remove(scope);
    }
    altered.clear();
  }

  watch(journal: Journal<Scope>): void {
    this.scopes.journal = journal;
  }

  save(out: Encoder, { group, key, slots, timers }: Scope): void {
    const { scopes } = this;
    out.value(this.layout);
    out.window(group.window);
    out.value(key);
    this.declared.state.forEach(([, kind], slot) => {
      const stored = slots[slot];
      if (stored && kind in COLLECTIONS) out.growing(editsOf(stored as Logged) ?? stored);
      else out.growing(stored, kind === 'bag' || kind in COLLECTIONS ? 1 : 0);
    });
    out.list(timers?.values() ?? [], (timer) => {
      out.values(
        timer.id,
        timer.name,
        timer.tag,
        timer.domain === 'eventTime',
        timer.slot,
        timer.outputTimestamp,
      );
      saveTimer(out, scopes.timers[timer.domain], timer.due);
      saveTimer(out, scopes.holds, timer.hold);
    });
  }

  load(from: Decoder): Scope {
    const { state } = this.declared;
    const layout = from.value<number | SlotLayout>();
    const saved = typeof layout === 'number' ? this.layouts[layout]! : layout;
    const window = from.window();
    const scope = this.scopes.scopeOf(from.value(), window, window.end + this.declared.lateness());
    const slots = saved.map(([name, kind]) => {
      const slot = state.findIndex((each) => each[0] === name && each[1] === kind);
      const stored = from.value();
      if (stored !== undefined && slot < 0) this.discard(scope, `the ${kind} state ${name}`);
      else if (stored !== undefined)
        scope.slots[slot] = kind in COLLECTIONS ? collectionOf(kind, stored) : stored;
      return slot;
    });
    from.each(() => this.loadTimer(from, scope, slots));
    if (layout !== this.layout)
      saved.forEach(([, , expiry], index) => this.renewExpiry(scope, slots[index]!, expiry));
    return scope;
  }

  private loadTimer(from: Decoder, scope: Scope, slots: number[]): void {
    const { scopes } = this;
    const [id, name, tag] = [from.value<string>(), from.value<string>(), from.value<string | undefined>()];
    const domain = from.value() ? 'eventTime' : 'processingTime';
    const savedSlot = from.value<number | undefined>();
    const slot = savedSlot === undefined ? undefined : slots[savedSlot]!;
    const timer: TimerRecord = {
      scope,
      id,
      name,
      tag,
      domain,
      slot,
      time: 0,
      outputTimestamp: from.value(),
      due: undefined,
      hold: undefined,
    };
    timer.due = loadTimer(from, scopes.timers[domain], timer)!;
    timer.time = timer.due.time;
    scopes.count(timer, 1);
    timer.hold = loadTimer(from, scopes.holds, timer);
    (scope.timers ??= new ChurnMap()).set(id, timer);
    if (slot === undefined ? this.declared.timers[name] === domain : slot >= 0) return;
    this.discard(scope, `the ${domain} timer ${name}`);
    scopes.clearTimer(timer);
  }

  /** Has a slot's state last as long as is declared now. */
  private renewExpiry(scope: Scope, slot: number, before: SlotLayout[number][2]): void {
    if (slot < 0 || scope.slots[slot] === undefined) return;
    const [name, , expiry] = this.declared.state[slot]!;
    const expiring = expiringSlot(name, slot);
    const timer = scope.timers?.get(expiring.id);
    const isAlike = timer?.domain === expiry?.domain;
    if (isAlike && (!before || before.after === expiry!.after)) return;
    this.altered.add(scope);
    this.scopes.clearTimer(timer);
    if (!expiry) return;
    const changedAt = isAlike ? timer!.time - before!.after : this.declared.now(expiry.domain);
    this.scopes.setExpiry(scope, expiring, expiry.domain, changedAt + expiry.after);
  }

  private discard(scope: Scope, what: string): void {
    this.altered.add(scope);
    if (this.mayDiscard) return;
    throw new Error(
      `the checkpoint holds ${what}, which the step no longer declares. Declare it again until it is empty, or to go on without it list the step in discard`,
    );
  }
}

function collectionOf(kind: string, stored: unknown): Logged {
  if (stored instanceof KeyMap) return StateMap.from(stored.entries());
  if (stored instanceof SortedList) return StateList.from(editsIn(stored));
  return Object.assign(COLLECTIONS[kind]!.from(stored as unknown[][]), { edits: stored });
}
