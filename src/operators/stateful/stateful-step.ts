import { END_OF_TIME } from '../../model/instant';
import { copyKey } from '../../model/keys';
import type { KV } from '../../model/message';
import { NO_FIRING, type PaneInfo } from '../../model/pane';
import { show } from '../../model/show';
import { copyWindow, isGlobal, listWindows, type Windows } from '../../model/window';
import { DoStep } from '../../runtime/do-step';
import { isPair, notAPair } from '../../runtime/grouping-step';
import type { Site } from '../../runtime/site';
import type { StateDescription } from '../../runtime/state-description';
import type { Stream } from '../../runtime/stream';
import { isMerging } from '../../state/panes/strategy';
import { type Scope, type ScopeGroup, Scopes, type TimerRecord } from '../../state/user/scopes';
import { type AccessHost, bindState, bindTimer, clearAll, type StatefulTraits } from './accessors';
import type { AnyStatefulFn, Timer } from './stateful-fn';
import { describeStateful } from './stateful-state';
import { type Call, EndlessChainError, TimerChains } from './timer-chains';

type Context = Parameters<AnyStatefulFn<unknown>['processElement']>[1];

export class StatefulStep<Out> extends DoStep<KV<unknown, unknown>, Out> implements AccessHost {
  readonly scopes: Scopes;
  call: Call | undefined = undefined;
  inputWatermark = -Infinity;
  readonly chains: TimerChains;
  private hasWarned = false;
  private readonly wait = this.createWait();
  private readonly state: Record<string, unknown>;
  private readonly timers: Record<string, Timer>;
  private readonly readClock = (): number => this.now();
  private readonly clearAll = (): void => clearAll(this);
  private readonly alarm = this.createAlarm(() => this.onAlarm());

  constructor(
    site: Site,
    skew: number,
    readonly fn: AnyStatefulFn<Out>,
    readonly traits: StatefulTraits,
  ) {
    super(site, skew);
    this.chains = new TimerChains(traits.finishesTimers ?? false);
    const specs = Object.entries(fn.state ?? {});
    this.scopes = new Scopes(specs.length);
    this.state = Object.fromEntries(
      specs.map(([name, spec], slot) => [name, bindState(this, name, spec, slot)]),
    );
    this.timers = Object.fromEntries(
      Object.entries(fn.timers ?? {}).map(([name, domain]) => [name, bindTimer(this, name, domain)]),
    );
  }

  element(pair: KV<unknown, unknown>, timestamp: number, windows: Windows, pane: PaneInfo): void {
    if (!isPair(pair)) return this.refuse(notAPair(pair), pair, timestamp, windows);
    if (this.alarm.deadline < Infinity && this.alarm.deadline < this.clock.now()) this.fireProcessingTimers();
    if (timestamp > this.chains.horizon) this.chains.horizon = timestamp;
    for (const window of listWindows(windows)) {
      const expiry = window.end + this.lateness;
      if (this.ended) return;
      if (expiry <= this.inputWatermark) {
        this.drop('expired', pair, timestamp, [window]);
        continue;
      }
      try {
        const scope = this.scopes.scopeOf(pair[0], window, expiry);
        const context = this.begin(
          { scope, time: timestamp, timestamp, cause: 'element' },
          pair[0],
          pane,
          this.side,
        );
        this.emitAll(this.fn.processElement(pair, context), timestamp, scope.group.windows, pane);
      } catch (error) {
        this.reject(error, pair, timestamp, [window]);
      }
      this.finishCall();
    }
    this.settle();
  }

  override watermark(timestamp: number, idle: boolean): void {
    this.inputIdle = idle;
    this.inputWatermark = Math.max(this.inputWatermark, timestamp);
    if (timestamp < Infinity) this.chains.horizon = Math.max(this.chains.horizon, timestamp);
    this.settle();
  }

  override complete(): void {
    this.inputWatermark = Infinity;
    this.fireEventTimers();
    super.complete();
  }

  override describeState(): StateDescription {
    return describeStateful(this);
  }

  expiryOf(scope: Scope): number {
    return scope.group.window.end + this.lateness;
  }

  override checkMove(from: number, to: number): number {
    return this.traits.stampsAsInputs ? to : super.checkMove(from, to);
  }

  onAlarm(): void {
    this.fireProcessingTimers();
    this.settle();
  }

  /** Fires what is due, and brings the host timer and the output watermark into line. */
  settle(): void {
    const { timers, expiries, holds } = this.scopes;
    if (timers.eventTime.earliest < this.inputWatermark || expiries.earliest <= this.inputWatermark)
      this.fireEventTimers();
    if (timers.processingTime.earliest !== this.alarm.deadline)
      this.alarm.set(timers.processingTime.earliest);
    const nextWake = Math.min(timers.eventTime.earliest + 1, expiries.earliest);
    this.wait.set(nextWake);
    const { expirationHold } = this;
    // State that is only waiting to expire owes nothing.
    const owesOutput =
      holds.size > 0 || this.scopes.eventTimersOfUser > 0 || expirationHold < END_OF_TIME - 1;
    this.advance(
      Math.min(Math.min(this.inputWatermark, expirationHold) - this.skew, holds.earliest),
      owesOutput,
    );
  }

  /** The timestamp of what `onWindowExpiration` is next to put out. */
  get expirationHold(): number {
    const isHeld = this.fn.onWindowExpiration !== undefined && !this.traits.stampsAsInputs;
    return isHeld ? this.scopes.expiries.earliest - this.lateness - 1 : Infinity;
  }

  protected override derive(stream: Stream): Stream {
    if (stream.strategy && isMerging(stream.strategy)) {
      throw new Error(
        "state and timers can't be kept in windows that merge, as sessions do: nothing says how two states become one. " +
          'Group or combine first, or use the global window and end each session with a timer',
      );
    }
    return super.derive(stream);
  }

  get lateness(): number {
    return this.input.strategy?.allowedLateness ?? 0;
  }

  private fireEventTimers(): void {
    const {
      timers: { eventTime },
      expiries,
    } = this.scopes;
    this.chains.reset();
    while (!this.ended) {
      const timer =
        eventTime.earliest < Math.min(this.inputWatermark, expiries.earliest) && eventTime.peek()!.owner;
      if (timer) {
        this.chains.moveTo(timer.time);
        // Nothing but the end of the stream stops a timer that renews itself in the global window.
        this.fire(timer, this.inputWatermark === Infinity && isGlobal(timer.scope.group.window));
        continue;
      }
      const due = expiries.due(this.inputWatermark);
      if (!due) break;
      expiries.remove(due);
      this.expire(due.owner);
    }
    this.chains.reset();
  }

  private fireProcessingTimers(): void {
    const { processingTime } = this.scopes.timers;
    const now = this.clock.now();
    // No more than there are now: one that is set again for now waits for the next turn.
    for (
      let left = processingTime.size, due;
      left > 0 && !this.ended && (due = processingTime.due(now));
      left--
    ) {
      this.fire(due.owner, false);
    }
  }

  /** Timers still waiting for the clock fire now, since what they were to flush would otherwise be lost. */
  private expire(group: ScopeGroup): void {
    for (const scope of group.scopes.values()) {
      this.scopes.journal?.touch(scope);
      for (let waiting; !this.ended && (waiting = waitingTimers(scope)).length > 0;) {
        for (const timer of waiting)
          if (scope.timers?.get(timer.id) === timer && !this.ended) this.fire(timer, true, true);
      }
      const keepsNothing = isGlobal(group.window) && this.scopes.isEmpty(scope);
      if (this.fn.onWindowExpiration && !keepsNothing && !this.ended) {
        const timestamp = Math.min(group.window.end, END_OF_TIME) - 1;
        this.callBack({ scope, time: timestamp, timestamp, cause: 'expiration' }, (context) =>
          this.fn.onWindowExpiration!(context),
        );
        this.call = undefined;
      }
      const cutShort = this.chains.onExpired(scope);
      if (cutShort !== undefined && !this.scopes.isEmpty(scope)) this.warnOfChain(cutShort, scope);
      this.scopes.remove(scope);
    }
    this.scopes.groups.delete(group);
  }

  private warnOfChain(timer: string, { key }: Scope): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    console.warn(
      `rxbeam: ${this.site.name}: timer ${timer} was not set again for key ${show(key)}, as its window or stream had ended, and the state that was left is gone. ` +
        'Set finishTimers: true to let such a chain run to its end, or clear the state in onWindowExpiration. This subscription will not warn again.',
    );
  }

  private fire(timer: TimerRecord, isClosing: boolean, keepsScope = false): void {
    const { scope, name, tag, domain, time, outputTimestamp: timestamp, slot } = timer;
    this.scopes.clearTimer(timer);
    // A renewed processing-time timer moves on with the watermark, or it would hold it for ever.
    const eventTime =
      domain === 'eventTime'
        ? time
        : Math.max(timestamp, Math.min(this.inputWatermark, this.chains.horizon, scope.group.window.end - 1));
    const call = { scope, time: eventTime, timestamp, cause: domain };
    if (slot !== undefined) {
      scope.slots[slot] = undefined;
      this.call = call;
    } else {
      if (isClosing) this.chains.onClosing(scope, name);
      const fired = { name, tag, domain, time: domain === 'eventTime' ? time : this.clock.toInstant(time) };
      this.callBack(call, (context) => this.fn.onTimer!(fired, context));
    }
    if (keepsScope) this.call = undefined;
    else this.finishCall();
  }

  private callBack(
    call: Call,
    callback: (context: Context) => ReturnType<AnyStatefulFn<Out>['processElement']>,
  ): void {
    const { scope, timestamp } = call;
    try {
      this.emitAll(
        callback(this.begin(call, copyKey(scope.key), NO_FIRING, undefined)),
        timestamp,
        scope.group.windows,
        NO_FIRING,
      );
    } catch (error) {
      if (error instanceof EndlessChainError) this.fail(error);
      else this.reject(error, copyKey(scope.key), timestamp, scope.group.windows);
    }
  }

  /** Only an element has side inputs: the gate reads them for its window. */
  private begin(call: Call, key: unknown, pane: PaneInfo, side: unknown): Context {
    const { state, timers, inputWatermark: watermark, readClock: now } = this;
    const { options, metrics } = this.run;
    this.call = call;
    return {
      key,
      window: copyWindow(call.scope.group.window),
      timestamp: call.timestamp,
      pane,
      watermark,
      state,
      timers,
      side,
      now,
      clearAll: this.clearAll,
      options,
      metrics,
    };
  }

  private finishCall(): void {
    const scope = this.call?.scope;
    this.call = undefined;
    if (!scope || !this.scopes.isEmpty(scope)) return;
    if (!this.fn.onWindowExpiration || isGlobal(scope.group.window)) this.scopes.remove(scope);
  }
}

function waitingTimers(scope: Scope): TimerRecord[] {
  const timers = [...(scope.timers?.values() ?? [])].filter(({ slot }) => slot === undefined);
  return timers.sort((a, b) => a.domain.localeCompare(b.domain) || a.time - b.time);
}
