import { type CombineFn, type Combiner, type Reducer, toCombiner } from '../combiners/combine-fn';
import { END_OF_TIME } from '../model/instant';
import { ONLY_FIRING } from '../model/pane';
import { IN_GLOBAL_WINDOW, type Windows } from '../model/window';
import { GroupingStep } from '../runtime/grouping-step';
import { defineOperator, ELEMENT_RULES, type ElementOptions, nameOf } from '../runtime/operator';
import type { Site } from '../runtime/site';
import type { Transform } from '../runtime/stream';
import { isGlobalStrategy } from '../state/panes/strategy';

export interface CombineGloballyOptions extends ElementOptions {
  /** Gives nothing for an empty input, in place of the result for no values. */
  readonly withoutDefaults?: boolean;
}

class GlobalStep<In, Out> extends GroupingStep<In, Out> {
  constructor(
    site: Site,
    combiner: Combiner<In, unknown, Out>,
    private readonly hasDefault: boolean,
  ) {
    super(site, { combiner });
  }

  element(value: In, timestamp: number, windows: Windows): void {
    this.add(undefined, value, timestamp, windows);
  }

  protected resultOf(_key: unknown, output: unknown): Out {
    return output as Out;
  }

  protected override fireUpTo(timestamp: number): void {
    super.fireUpTo(timestamp);
    if (
      timestamp < Infinity ||
      this.emitted > 0 ||
      this.hasEmittedBefore ||
      !this.hasDefault ||
      !isGlobalStrategy(this.strategy)
    )
      return;
    this.attempt(() => {
      const output = this.combiner.extractOutput(this.combiner.createAccumulator());
      this.emitted++;
      this.next.element(output as Out, END_OF_TIME - 1, IN_GLOBAL_WINDOW, ONLY_FIRING);
    });
  }
}

/**
 * Folds all the values of each window. An empty input in the global window gives the result for no
 * values, such as a count of 0; other windows exist only where there are elements.
 *
 * @example
 * create([1, 2, 3]).pipe(combineGlobally((a, b) => a * b)); // 6
 */
export function combineGlobally<In, Accumulator, Out = In>(
  fn: CombineFn<NoInfer<In>, Accumulator, Out> | Reducer<NoInfer<In>>,
  options: CombineGloballyOptions = {},
): Transform<In, NoInfer<Out>> {
  const name = nameOf('combineGlobally', options, ELEMENT_RULES, { withoutDefaults: 'boolean' });
  const combiner = toCombiner<In, Out>(name, fn);
  const hasDefault = !options.withoutDefaults && !combiner.needsInput;
  return defineOperator(name, options, (site) => new GlobalStep(site, combiner, hasDefault));
}
