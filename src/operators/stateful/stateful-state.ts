import { START_OF_TIME } from '../../model/instant';
import { show } from '../../model/show';
import { showWindow } from '../../model/window';
import type { Inspection, StateDescription } from '../../runtime/state-description';
import type { SteadyClock } from '../../runtime/steady-clock';
import type { Stream } from '../../runtime/stream';
import { describeWindows } from '../../state/panes/strategy';
import type { Scope, Scopes } from '../../state/user/scopes';
import { StoredScopes } from '../../state/user/stored-scopes';
import type { AnyStatefulFn } from './stateful-fn';
import type { TimerChains } from './timer-chains';

interface Stateful {
  readonly fn: AnyStatefulFn<unknown>;
  readonly input: Stream;
  readonly clock: SteadyClock;
  readonly scopes: Scopes;
  readonly chains: TimerChains;
  readonly lateness: number;
  readonly expirationHold: number;
  inputWatermark: number;
  onAlarm(): void;
}

export function describeStateful(step: Stateful): StateDescription {
  const { fn, scopes, chains } = step;
  const specs = Object.entries(fn.state ?? {});
  const stored = new StoredScopes(scopes, {
    state: specs.map(([name, { kind, expiry }]) => [name, kind, expiry]),
    timers: fn.timers ?? {},
    lateness: () => step.lateness,
    now: (domain) => (domain === 'eventTime' ? Math.max(chains.horizon, START_OF_TIME) : step.clock.now()),
  });
  const meanings = specs.flatMap(([name, { meaning = {} }]) =>
    Object.entries(meaning).map(([aspect, text]) => [`for the state ${name} ${aspect}`, text]),
  );
  return {
    kind: 'stateful step',
    settings: () => describeWindows(step.input.strategy),
    meaning: Object.fromEntries(meanings),
    attach: () => [stored],
    save: () => ({ inputWatermark: step.inputWatermark, horizon: chains.horizon, layouts: stored.layouts }),
    load({ inputWatermark, horizon, layouts = [] }, mayDiscard) {
      step.inputWatermark = inputWatermark;
      chains.horizon = horizon;
      stored.beforeLoad(layouts, mayDiscard);
    },
    onLoaded: () => stored.afterLoad(),
    resume: () => step.onAlarm(),
    inspect: () => inspect(step),
    query: (key) =>
      scopes
        .scopesOfKey(key)
        .filter(({ slots }) => slots.some((slot) => slot !== undefined))
        .map((scope) => ({ window: scope.group.window, value: valuesOf(fn, scope) })),
  };
}

function inspect({ scopes, inputWatermark, expirationHold }: Stateful): Inspection {
  const { size, timers, holds, expiries } = scopes;
  const timer = holds.earliest < inputWatermark ? holds.peek()!.owner : undefined;
  const expiring = expirationHold < inputWatermark ? expiries.peek()!.owner : undefined;
  return {
    liveKeys: size,
    timers: timers.eventTime.size + timers.processingTime.size,
    heldBy: timer
      ? `the output timestamp of timer ${timer.name} for key ${show(timer.scope.key)}`
      : expiring && `what onWindowExpiration may put out in window ${showWindow(expiring.window)}`,
  };
}

/** By name, as `read()` gives each. */
function valuesOf({ state = {} }: AnyStatefulFn<unknown>, { slots }: Scope): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(state).map(([name, spec], slot) => {
      const access = spec.bind({ get: () => slots[slot] as never, set() {} }) as { read(): unknown };
      return [name, access.read()];
    }),
  );
}
