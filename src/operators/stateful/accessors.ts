import { invalid } from '../../model/checks';
import { toMillis } from '../../model/duration';
import { END_OF_TIME, toInstant } from '../../model/instant';
import { showWindow } from '../../model/window';
import type { SteadyClock } from '../../runtime/steady-clock';
import { expiringSlot, type Scope, type Scopes } from '../../state/user/scopes';
import type { Slot, StateSpec, TimeDomain } from '../../state/user/user-state';
import type { Timer, TimerOptions } from './stateful-fn';
import type { Call, TimerChains } from './timer-chains';

/** How a stateful step differs from the usual. */
export interface StatefulTraits {
  /** Whether chains of timers run to their end where a window or the stream ends. */
  readonly finishesTimers?: boolean;
  /** Set where state speaks of a stretch of time, so that an element from beyond it must not wipe it out. */
  readonly expiresByWatermarkOnly?: boolean;
  /** Set where outputs bear the timestamps of earlier elements, late ones too, and timers hold the watermark for them. */
  readonly stampsAsInputs?: boolean;
}

/** What the state and timer objects work on. They are made once, and act on whichever call is in progress. */
export interface AccessHost {
  readonly scopes: Scopes;
  readonly call: Call | undefined;
  readonly clock: SteadyClock;
  readonly inputWatermark: number;
  readonly traits: StatefulTraits;
  expiryOf(scope: Scope): number;
  checkMove(from: number, to: number): number;
  readonly chains: TimerChains;
}

function callOf(host: AccessHost): Call {
  if (host.call) return host.call;
  throw new Error('state and timers can be used only during the call that they were given to');
}

export function bindState(host: AccessHost, name: string, spec: StateSpec<unknown>, slot: number): unknown {
  const { expiry } = spec;
  const expiring = expiringSlot(name, slot);
  const { id } = expiring;
  const expiresByElement = expiry?.domain === 'eventTime' && !host.traits.expiresByWatermarkOnly;
  const access: Slot<unknown> = {
    get() {
      const { scope, time, cause } = callOf(host);
      // The watermark may be far behind, and what an element reads must not depend on that.
      const hasExpired =
        expiresByElement && cause === 'element' && (scope.timers?.get(id)?.time ?? time) < time;
      return hasExpired ? undefined : scope.slots[slot];
    },
    lend() {
      host.scopes.journal?.flush(callOf(host).scope);
      return host.scopes.journal !== undefined;
    },
    replace: (stored) => (callOf(host).scope.slots[slot] = stored),
    set(stored) {
      const { scope, time: callTime, cause } = callOf(host);
      scope.slots[slot] = stored;
      if (!expiry) return;
      const current = scope.timers?.get(id);
      if (stored === undefined) return host.scopes.clearTimer(current);
      // What a late element writes would otherwise have expired already.
      const eventTime =
        cause === 'eventTime' ? callTime : Math.max(callTime, Math.min(host.inputWatermark, END_OF_TIME));
      const time = (expiry.domain === 'eventTime' ? eventTime : host.clock.now()) + expiry.after;
      if (current && current.time >= time) return;
      host.scopes.setExpiry(scope, expiring, expiry.domain, time);
    },
  };
  return spec.bind(access as Slot<never>);
}

export function clearAll(host: AccessHost): void {
  const { scope } = callOf(host);
  scope.slots.fill(undefined);
  for (const timer of scope.timers?.values() ?? []) host.scopes.clearTimer(timer);
}

export function timerId(name: string, tag: string | undefined): string {
  if (tag !== undefined && typeof tag !== 'string') throw invalid(`the tag of timer ${name}`, tag, 'text');
  return `${name.length} ${name}${tag === undefined ? '' : ` ${tag}`}`;
}

export function bindTimer(host: AccessHost, name: string, domain: TimeDomain): Timer {
  const untagged = timerId(name, undefined);
  const idOf = (tag: string | undefined): string => (tag === undefined ? untagged : timerId(name, tag));
  const lastInstant = (scope: Scope): number => Math.min(host.expiryOf(scope), END_OF_TIME) - 1;
  const subject = `the time of timer ${name}`;

  const set = (call: Call, time: number, { tag, outputTimestamp: given }: TimerOptions = {}): void => {
    const { scope } = call;
    if (!host.chains.allows(call, name, domain, time)) return;
    const outputTimestamp =
      given !== undefined
        ? host.checkMove(call.timestamp, toInstant(`the outputTimestamp of timer ${name}`, given))
        : domain === 'eventTime'
          ? time
          : call.time;
    host.scopes.setTimer(scope, { id: idOf(tag), name, tag, domain, slot: undefined, time, outputTimestamp });
  };

  return {
    set(instant, options) {
      const call = callOf(host);
      const time = toInstant(subject, instant);
      if (domain === 'eventTime' && time > lastInstant(call.scope)) {
        throw invalid(
          subject,
          time,
          `at most ${lastInstant(call.scope)}, after which window ${showWindow(call.scope.group.window)} expires`,
        );
      }
      set(call, domain === 'eventTime' ? time : host.clock.fromInstant(time), options);
    },
    setAfter(delay, options) {
      const call = callOf(host);
      const millis = toMillis(`the delay of timer ${name}`, delay);
      if (domain === 'processingTime') return set(call, host.clock.now() + millis, options);
      // A delay that reaches past the window's expiry is cut short.
      const last = lastInstant(call.scope);
      if (call.time < last || call.cause === 'element' || host.chains.goesOn(call.scope, name))
        set(call, Math.min(call.time + millis, last), options);
    },
    clear: (tag) => host.scopes.clearTimer(callOf(host).scope.timers?.get(idOf(tag))),
    read(tag) {
      const time = callOf(host).scope.timers?.get(idOf(tag))?.time;
      return time === undefined || domain === 'eventTime' ? time : host.clock.toInstant(time);
    },
  };
}
