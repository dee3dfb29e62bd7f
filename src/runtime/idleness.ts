// Idle means that there was nothing to read. This is where a source comes to be called so;
// `input-watermarks.ts` is where that counts, and `Step.advance` is how it passes the steps between.
import type { Alarm } from './alarm';
import { AwaitedWatermarks } from './awaited-watermarks';
import type { AnyStep } from './step';

/** The longest that a source is given to show what came while it could not read. */
const MAX_GRACE = 1000;
/** Where every timer is late, as in a hidden tab, the loop has at least turned this often. */
const MAX_POSTPONEMENTS = 3;

/**
 * Declares a source idle once it has listened in vain for `timeout`, and from then on moves its watermark
 * as if event time had kept pace with that listening. All times are on the step's steady clock.
 */
export class Idleness {
  readonly awaited = new AwaitedWatermarks(() => this.isIdle && this.onAwaited());
  /** How often it has stopped being idle. */
  wakes = 0;
  isIdle = false;
  /** Whether it has been idle since the last element. Being busy takes back only the claim. */
  hasTimedOut = false;
  /** `Infinity` until the source has started. */
  heardAt = Infinity;
  watermarkThen = -Infinity;
  readonly busyFor = new Set<unknown>();
  busySince = 0;
  /** Until then, what is waiting to be read may not have shown itself. */
  trustedFrom = -Infinity;
  private rangAt = -Infinity;
  private postponements = 0;
  private readonly grace: number;
  private readonly alarm: Alarm;

  constructor(
    readonly step: AnyStep,
    readonly timeout: number,
    private readonly readDelay: number,
    isRecorded: boolean,
  ) {
    this.grace = isRecorded ? 0 : Math.min(Math.floor(timeout / 2), MAX_GRACE);
    this.alarm = step.createAlarm(() => this.ring());
  }

  /** Before an element. */
  wake(): void {
    if (!this.isIdle) return;
    this.isIdle = false;
    this.wakes++;
    this.step.out.advance(-Infinity, false);
  }

  /** At the start, and after each element. */
  restart(): void {
    const now = (this.heardAt = this.busySince = this.step.clock.now());
    this.watermarkThen = this.step.out.watermark;
    this.hasTimedOut = false;
    this.postponements = 0;
    this.arm(now);
  }

  setBusy(reason: unknown, busy: boolean): void {
    const { busyFor, step } = this;
    const wasBusy = busyFor.size > 0;
    if (busy) busyFor.add(reason);
    else busyFor.delete(reason);
    if (wasBusy === busyFor.size > 0) return;
    const now = step.clock.now();
    if (busy) {
      this.busySince = now;
      if (this.isIdle) step.inTurn(() => this.wake());
    } else {
      this.heardAt += now - this.busySince;
      this.distrust(now);
    }
    this.arm(now);
  }

  /** When it next has something to say. */
  private get due(): number {
    if (this.busyFor.size > 0) return Infinity;
    const silence = this.isIdle
      ? this.awaited.firstAfter(this.step.out.watermark) - this.watermarkThen + this.readDelay
      : this.timeout;
    return Math.max(this.heardAt + silence, this.trustedFrom);
  }

  /** It rings once beforehand, so that a loop which is blocked until just before that time is noticed too. */
  arm(now = this.step.clock.now()): void {
    const { due, grace } = this;
    this.alarm.set(due - grace > now ? due - grace : Math.max(due, now));
  }

  private onAwaited(): void {
    const now = this.step.clock.now();
    // With no timer due until later, a blocked loop would have gone unnoticed.
    const wasUnwatched = this.due < this.alarm.deadline && now > this.rangAt;
    if (wasUnwatched || this.alarm.isOverdue) this.distrust(now);
    this.arm(now);
  }

  private distrust(now: number): void {
    this.trustedFrom = Math.max(this.trustedFrom, now + this.grace);
  }

  private ring(): void {
    const now = (this.rangAt = this.step.clock.now());
    if (this.alarm.wasLate && this.postponements++ < MAX_POSTPONEMENTS) this.distrust(now);
    if (this.due <= now) {
      this.isIdle = this.hasTimedOut = true;
      this.postponements = 0;
      this.step.out.advance(this.watermarkThen + now - this.heardAt - this.readDelay, true);
    }
    this.arm(now);
  }
}
