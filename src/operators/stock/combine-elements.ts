import { pipe } from 'rxjs';
import type { Combiner } from '../../combiners/combine-fn';
import type { Control, Dropped, KV } from '../../model/message';
import type { PaneInfo } from '../../model/pane';
import { StepError } from '../../model/step-error';
import type { Windows } from '../../model/window';
import { isPair } from '../../runtime/grouping-step';
import { defineOperator } from '../../runtime/operator';
import type { Site } from '../../runtime/site';
import { Step } from '../../runtime/step';
import type { Transform } from '../../runtime/stream';
import { type CombinePerKeyOptions, definePerKey } from '../combine-per-key';

/** Part of the checkpoint format. */
const PACKED = 'rxbeam.parcel';

/** A whole element, packed as the value of a pair. */
export interface Packed<T> {
  readonly kind: typeof PACKED;
  readonly element: T;
  readonly timestamp: number;
}

export interface ElementCombine<In, K, Combined> {
  readonly keyOf: (element: In) => K;
  readonly combiner: Combiner<Packed<In>, unknown, Combined>;
  readonly outputOf: (key: K, combined: Combined) => unknown;
  /** Whether the output comes in a pair with its key. */
  readonly isKeyed?: boolean;
  readonly firstPaneOnly?: boolean;
}

class PackingStep<In, K> extends Step<In, KV<K, Packed<In>>> {
  constructor(
    site: Site,
    private readonly keyOf: (element: In) => K,
  ) {
    super(site);
  }

  element(element: In, timestamp: number, windows: Windows, pane: PaneInfo): void {
    let key: K;
    try {
      key = this.keyOf(element);
    } catch (error) {
      return this.reject(error, element, timestamp, windows);
    }
    this.emitted++;
    this.next.element([key, { kind: PACKED, element, timestamp }], timestamp, windows, pane);
  }
}

class UnpackingStep<In, K, Combined, Out> extends Step<KV<K, Combined>, Out> {
  constructor(
    site: Site,
    private readonly combine: ElementCombine<In, K, Combined>,
  ) {
    super(site);
  }

  element(pair: KV<K, Combined>, timestamp: number, windows: Windows, pane: PaneInfo): void {
    if (this.combine.firstPaneOnly && !pane.isFirst) return;
    let result: Out;
    try {
      const output = this.combine.outputOf(...pair);
      result = (this.combine.isKeyed ? [pair[0], output] : output) as Out;
    } catch (error) {
      return this.site.dropsErrors
        ? this.drop('error', pair[0], timestamp, windows, error)
        : this.fail(error);
    }
    this.emitted++;
    this.next.element(result, timestamp, windows, pane);
  }

  override other(message: Dropped | Control): void {
    const packed = message.kind === 'dropped' && packedIn(message.value);
    super.other(packed ? { ...message, value: packed.element } : message);
  }

  override error(error: unknown): void {
    const { step, cause, element } = (error ?? {}) as StepError;
    const packed = packedIn(element);
    super.error(packed ? new StepError(step, cause, packed) : error);
  }
}

function packedIn(pair: unknown): Packed<unknown> | undefined {
  const value = isPair(pair) ? (pair as KV<unknown, Packed<unknown> | undefined>)[1] : undefined;
  return value?.kind === PACKED ? value : undefined;
}

/**
 * `combinePerKey` for a combiner that needs the whole element or its timestamp. Drops and errors show
 * the element as the user sent it.
 */
export function combineElements<In, K, Combined, Out>(
  name: string,
  { onError, expireAfter }: CombinePerKeyOptions,
  combine: ElementCombine<In, K, Combined>,
): Transform<In, Out> {
  return pipe(
    defineOperator(name, { onError }, (site) => new PackingStep(site, combine.keyOf)),
    definePerKey<K, Packed<In>, Combined>(
      name,
      { onError, expireAfter },
      { combiner: combine.combiner, finish: combine.outputOf },
    ),
    defineOperator(name, { onError }, (site) => new UnpackingStep<In, K, Combined, Out>(site, combine)),
  );
}
