import { type Layout, type Machine, type Moment, ParallelMachine, type TriggerState } from './machine';
import { NeverMachine } from './never';
import { definitionOf, Trigger, type TriggerDefinition } from './trigger';

const EARLY = 0;
const LATE = 1;

class EndOfWindowMachine extends ParallelMachine {
  shouldFire(_state: TriggerState, moment: Moment): boolean {
    return moment.complete;
  }
}

class PhasedMachine extends ParallelMachine {
  constructor(
    private readonly phase: number,
    private readonly early: Machine,
    private readonly late: Machine | undefined,
  ) {
    super(late ? [early, late] : [early]);
  }

  override onElements(state: TriggerState, moment: Moment, count: number): void {
    this.current(state).onElements(state, moment, count);
  }

  override slack(state: TriggerState): number {
    return this.current(state).slack(state);
  }

  shouldFire(state: TriggerState, moment: Moment): boolean {
    if (state[this.phase] === LATE) return this.late!.shouldFire(state, moment);
    return moment.complete || this.early.shouldFire(state, moment);
  }

  override onFire(state: TriggerState, moment: Moment): boolean {
    super.reset(state);
    if (!moment.complete) return false;
    if (!this.late) return true;
    state[this.phase] = LATE;
    return false;
  }

  override nextDeadline(state: TriggerState, moment: Moment): number {
    return this.current(state).nextDeadline(state, moment);
  }

  override reset(state: TriggerState): void {
    super.reset(state);
    state[this.phase] = EARLY;
  }

  override merge(into: TriggerState, from: TriggerState): void {
    super.merge(into, from);
    if (from[this.phase] === EARLY) into[this.phase] = EARLY;
  }

  override onMerged(state: TriggerState, moment: Moment): void {
    super.onMerged(state, moment);
    if (!moment.complete) state[this.phase] = EARLY;
    if (state[this.phase] === EARLY) this.late?.reset(state);
  }

  private current(state: TriggerState): Machine {
    return state[this.phase] === LATE ? this.late! : this.early;
  }
}

/** Fires when the watermark reaches the window's end, and on request before and after that. */
export class WatermarkTrigger extends Trigger {
  private constructor(
    /** @internal */
    readonly early?: TriggerDefinition,
    private readonly late?: TriggerDefinition,
  ) {
    super({
      text:
        'AfterWatermark.pastEndOfWindow()' +
        (early ? `.withEarlyFirings(${early.text})` : '') +
        (late ? `.withLateFirings(${late.text})` : ''),
      finish: late ? 'never' : 'atEndOfWindow',
      watchesEarly: early?.watchesEarly ?? false,
      compile: (layout: Layout) =>
        early || late
          ? new PhasedMachine(
              layout.slot(EARLY),
              early?.compile(layout) ?? new NeverMachine(),
              late?.compile(layout),
            )
          : new EndOfWindowMachine(),
      continuation: () =>
        new WatermarkTrigger(early?.continuation().definition, late?.continuation().definition),
    });
  }

  /** @internal */
  static atEndOfWindow(): WatermarkTrigger {
    return new WatermarkTrigger();
  }

  /** Also fires each time `trigger` is ready before the window's end. */
  withEarlyFirings(trigger: Trigger): WatermarkTrigger {
    return new WatermarkTrigger(definitionOf('withEarlyFirings: trigger', trigger), this.late);
  }

  /** Also fires each time `trigger` is ready after the window's end, for as long as `allowedLateness` says. */
  withLateFirings(trigger: Trigger): WatermarkTrigger {
    return new WatermarkTrigger(this.early, definitionOf('withLateFirings: trigger', trigger));
  }
}

export const AfterWatermark = {
  /** Fires once the watermark says that the window is complete. */
  pastEndOfWindow: (): WatermarkTrigger => WatermarkTrigger.atEndOfWindow(),
};
