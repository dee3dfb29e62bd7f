import type { CombineFn } from '../../combiners/combine-fn';
import { growing, known } from '../../combiners/meanings';
import { appendAll } from '../../combiners/to-list';
import type { KV } from '../../model/message';
import type { PaneInfo } from '../../model/pane';
import type { Windows } from '../../model/window';
import type { DriftOptions } from '../../runtime/drift';
import { describeGrouping } from '../../runtime/grouping-state';
import { type Grouping, GroupingStep, isPair, notAPair } from '../../runtime/grouping-step';
import { defineCollection, type ElementOptions } from '../../runtime/operator';
import type { Site } from '../../runtime/site';
import type { StateDescription } from '../../runtime/state-description';
import { Step } from '../../runtime/step';
import type { PCollection } from '../../runtime/stream';
import { flatten } from '../flatten';

/** The options of a grouping of several streams. */
export interface WindowJoinOptions extends DriftOptions, ElementOptions {}

type Pair = KV<unknown, unknown>;

interface Tagged {
  /** The position of the input that the pair came from. */
  readonly input: number;
  readonly pair: Pair;
}

class TagStep extends Step<Pair, Tagged> {
  constructor(
    site: Site,
    private readonly position: number,
  ) {
    super(site);
  }

  element(pair: Pair, timestamp: number, windows: Windows, pane: PaneInfo): void {
    if (!isPair(pair)) return this.refuse(notAPair(pair), pair, timestamp, windows);
    this.emitted++;
    this.next.element({ input: this.position, pair }, timestamp, windows, pane);
  }
}

export class CoGroupStep<Out> extends GroupingStep<unknown, KV<unknown, Out>> {
  element(tagged: Tagged, timestamp: number, windows: Windows): void {
    this.add(tagged.pair[0], tagged, timestamp, windows);
  }

  override describeState(): StateDescription {
    return { ...describeGrouping(this), keepsInputsApart: true };
  }

  protected override inputOf(_key: unknown, tagged: unknown): unknown {
    return (tagged as Tagged).pair;
  }

  protected resultOf(key: unknown, output: unknown): KV<unknown, Out> {
    return [key, output as Out];
  }
}

function listPerInput<Out>(
  count: number,
  shape: (lists: unknown[][]) => Out,
): CombineFn<Tagged, unknown[][], Out> {
  return {
    createAccumulator: () => Array.from({ length: count }, () => []),
    addInput(lists, { input, pair }) {
      lists[input]!.push(pair[1]);
      return lists;
    },
    mergeAccumulators: (all) =>
      all.reduce((first, more) => first.map((list, input) => appendAll(list, more[input]!))),
    extractOutput: shape,
  };
}

/** Groups several streams by key and window. `shape` makes a pane's value of its lists, one an input. */
export function coGroup<Out>(
  name: string,
  inputs: readonly PCollection<unknown>[],
  { maxDrift, onError, keyOf }: WindowJoinOptions & Pick<Grouping, 'keyOf'>,
  shape: (lists: unknown[][]) => Out,
  tags?: readonly string[],
): PCollection<KV<unknown, Out>> {
  const tagged = inputs.map((input, position) =>
    defineCollection(name, { onError }, [input], (site) => new TagStep(site, position)),
  );
  const meaning = {
    'the combiner': `a list for each of ${inputs.length} inputs`,
    ...(tags && { 'the inputs': JSON.stringify(tags) }),
  };
  const grouping = {
    combiner: growing(2, known(meaning, listPerInput(inputs.length, shape))),
    ordered: true,
    keyOf,
  };
  const merged = flatten(...tagged, { name, maxDrift });
  return defineCollection(name, { onError }, [merged], (site) => new CoGroupStep<Out>(site, grouping));
}
