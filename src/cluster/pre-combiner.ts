import type { Combiner } from '../combiners/combine-fn';
import type { KV } from '../model/message';
import { StepError } from '../model/step-error';
import type { Window, WindowRun, Windows } from '../model/window';
import { type GroupingStep, PerKeyStep } from '../runtime/grouping-step';
import { KeyIndex } from '../state/collections/key-index';
import { itemsOf, WindowTable } from '../state/collections/window-table';
import { isMerging, type Strategy, triggerOf } from '../state/panes/strategy';
import { WatermarkTrigger } from '../triggers/after-watermark';
import { Layout } from '../triggers/machine';

type AnyCombiner = Combiner<unknown, unknown, unknown>;

/** One key's elements in the same windows, combined. */
export interface PartialResult {
  readonly key: unknown;
  accumulator: unknown;
  count: number;
  timestamp: number;
}

/** Reaches a combine in place of a value. */
class Combined {
  constructor(readonly accumulator: unknown) {}
}

interface Bucket {
  readonly window: Window;
  readonly windows: Windows;
  readonly partials: KeyIndex<unknown, PartialResult & { readonly target: number }>;
}

/**
 * Combines what one task sends another in one transaction, where no pane could show the difference. The sender's
 * watermark follows it and holds the receiver's, so what is on time here is on time there.
 */
export class PreCombiner {
  private readonly combiner: AnyCombiner;
  private readonly isKeyed: boolean;
  private buckets = new WindowTable<Bucket>();
  private strategy: Strategy | undefined = undefined;
  private isAllowed = false;

  /** From now on the step takes partial results too. */
  constructor(private readonly step: GroupingStep<unknown, unknown>) {
    this.combiner = step.combiner;
    this.isKeyed = step instanceof PerKeyStep;
    step.combiner = takingPartials(step.combiner);
    if (step.dropping) step.dropping.fn = step.combiner;
  }

  /** Says no for an element that must travel as it is. */
  add(element: unknown, timestamp: number, windows: Windows, watermark: number, target: number): boolean {
    const { step, combiner } = this;
    const { strategy, dropping } = step;
    if (strategy !== this.strategy) [this.strategy, this.isAllowed] = [strategy, isBlindToIt(strategy, step)];
    const window = this.isAllowed ? earliestOf(windows) : undefined;
    const { timestampCombiner } = strategy;
    if (!window || window.end <= watermark || (timestampCombiner !== 'endOfWindow' && timestamp < watermark))
      return false;
    const key = this.isKeyed ? (element as KV<unknown, unknown>)[0] : undefined;
    const value = this.isKeyed ? (element as KV<unknown, unknown>)[1] : element;
    if (dropping && !dropping.accepts(key, value)) return false;
    try {
      const { partials } =
        this.buckets.get(window) ?? this.buckets.add({ window, windows, partials: new KeyIndex() });
      const partial =
        partials.get(key) ??
        partials.add(key, (kept) => ({
          key: kept,
          accumulator: combiner.createAccumulator(),
          count: 0,
          timestamp,
          target,
        }));
      partial.accumulator = combiner.addInput(partial.accumulator, value);
      partial.count++;
      partial.timestamp = (timestampCombiner === 'earliest' ? Math.min : Math.max)(
        partial.timestamp,
        timestamp,
      );
      return true;
    } catch (cause) {
      if (dropping) return false;
      throw new StepError(step.site.name, cause, { element });
    }
  }

  flush(send: (partial: PartialResult, windows: Windows, target: number) => void): void {
    for (const { windows, partials } of itemsOf(this.buckets))
      for (const partial of partials.values()) if (partial.count > 0) send(partial, windows, partial.target);
    this.buckets = new WindowTable();
  }

  /** What the step is to be given for a partial result. */
  elementOf({ key, accumulator }: PartialResult): unknown {
    return this.isKeyed ? [key, new Combined(accumulator)] : new Combined(accumulator);
  }
}

function takingPartials(fn: AnyCombiner): AnyCombiner {
  return {
    needsInput: fn.needsInput,
    createAccumulator: () => fn.createAccumulator(),
    addInput: (accumulator, value) =>
      value instanceof Combined
        ? fn.mergeAccumulators([accumulator, value.accumulator])
        : fn.addInput(accumulator, value),
    mergeAccumulators: (accumulators) => fn.mergeAccumulators(accumulators),
    extractOutput: (accumulator) => fn.extractOutput(accumulator),
  };
}

/** A trigger could tell if it counts elements before the window's end, or finishes and then drops each. */
function isBlindToIt(strategy: Strategy, { grouping }: GroupingStep<unknown, unknown>): boolean {
  const trigger = triggerOf(strategy);
  const early = trigger instanceof WatermarkTrigger ? trigger.early : trigger.definition;
  const layout = new Layout([]);
  early?.compile(layout);
  const countsEarly = layout.usesCount && early!.watchesEarly;
  const needsTwoTimes = grouping.expiring !== undefined && strategy.timestampCombiner === 'earliest';
  return !isMerging(strategy) && !countsEarly && trigger.definition.finish !== 'anyTime' && !needsTwoTimes;
}

/** For sliding windows, bounds that stand for the whole slice. */
function earliestOf(windows: Windows): Window | undefined {
  if (Array.isArray(windows)) return windows.length === 1 ? (windows[0] as Window) : undefined;
  const { lastEnd, firstEnd, length } = windows as WindowRun;
  // No real window starts at its end or after it, so these are never taken for one.
  return length > 0 ? { start: lastEnd, end: firstEnd } : undefined;
}
