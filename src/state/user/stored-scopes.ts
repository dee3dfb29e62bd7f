import { keysEqual } from '../../model/keys';
import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';
import { loadTimer, saveTimer } from '../bytes/timers';
import { ChurnMap } from '../collections/churn-map';
import { KeyMap } from '../collections/key-map';
import { OrderedMap } from '../collections/ordered-map';
import type { Journal, PieceStore } from '../pieces/journal';
import type { Scope, Scopes, TimerRecord } from './scopes';
import type { TimeDomain } from './user-state';

/** The name and kind of each slot. */
export type SlotLayout = readonly (readonly [name: string, kind: string])[];

/** What a stateful step declares. State and timers are stored by name, so that more can be declared later. */
export interface Declarations {
  readonly state: SlotLayout;
  readonly timers: Readonly<Record<string, TimeDomain>>;
}

/** A scope may outlast the declarations that it was written under, so it begins with their layout, or the number of that. */
export class StoredScopes implements PieceStore<Scope> {
  /** All that have been used. They belong in the step's head. */
  layouts: readonly SlotLayout[];
  private layout = 0;

  constructor(
    private readonly scopes: Scopes,
    private readonly declared: Declarations,
    private readonly lateness: () => number,
  ) {
    this.layouts = [declared.state];
  }

  useLayouts(earlier: readonly SlotLayout[]): void {
    const { state } = this.declared;
    const known = earlier.findIndex((layout) => keysEqual(layout, state));
    [this.layouts, this.layout] = known < 0 ? [[...earlier, state], earlier.length] : [earlier, known];
  }

  watch(journal: Journal<Scope>): void {
    this.scopes.journal = journal;
  }

  save(out: Encoder, scope: Scope): void {
    out.value(this.layout);
    out.window(scope.group.window);
    saveScope(out, this.scopes, scope, this.declared.state);
  }

  load(from: Decoder): Scope {
    const layout = from.value<number | SlotLayout>();
    const window = from.window();
    const scope = this.scopes.scopeOf(from.value(), window, window.end + this.lateness());
    loadScope(
      from,
      this.scopes,
      scope,
      typeof layout === 'number' ? this.layouts[layout]! : layout,
      this.declared,
    );
    return scope;
  }
}

function saveScope(out: Encoder, scopes: Scopes, scope: Scope, layout: SlotLayout): void {
  out.value(scope.key);
  scope.slots.forEach((stored, slot) => out.growing(stored, layout[slot]![1] === 'bag' ? 1 : 0));
  out.list(scope.timers?.values() ?? [], (timer) => {
    for (const part of [
      timer.id,
      timer.name,
      timer.tag,
      timer.domain === 'eventTime',
      timer.slot,
      timer.outputTimestamp,
    ])
      out.value(part);
    saveTimer(out, scopes.timers[timer.domain], timer.due);
    saveTimer(out, scopes.holds, timer.hold);
  });
}

function loadScope(
  from: Decoder,
  scopes: Scopes,
  scope: Scope,
  saved: SlotLayout,
  declared: Declarations,
): void {
  const slots = saved.map(([name, kind]) => {
    const slot = declared.state.findIndex((each) => each[0] === name && each[1] === kind);
    const stored = from.value();
    if (stored === undefined) return slot;
    if (slot < 0) throw unclaimed(`the ${kind} state ${name}`);
    scope.slots[slot] = stored instanceof KeyMap ? new OrderedMap(stored.entries()) : stored;
    return slot;
  });
  from.each(() => loadUserTimer(from, scopes, scope, slots, declared));
}

function loadUserTimer(
  from: Decoder,
  scopes: Scopes,
  scope: Scope,
  slots: number[],
  declared: Declarations,
): void {
  const [id, name, tag] = [from.value<string>(), from.value<string>(), from.value<string | undefined>()];
  const domain = from.value() ? 'eventTime' : 'processingTime';
  const savedSlot = from.value<number | undefined>();
  if (savedSlot === undefined && declared.timers[name] !== domain)
    throw unclaimed(`the ${domain} timer ${name}`);
  const slot = savedSlot === undefined ? undefined : slots[savedSlot];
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
}

function unclaimed(what: string): Error {
  return new Error(
    `the checkpoint holds ${what}, which the step no longer declares. Declare it again until it is empty`,
  );
}
