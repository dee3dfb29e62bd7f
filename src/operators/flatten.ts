import { isObservable, type ObservedValueOf } from 'rxjs';
import type { KV, WindowedValue } from '../model/message';
import type { PaneInfo } from '../model/pane';
import { isPlainObject } from '../model/show';
import type { Windows } from '../model/window';
import { DRIFT_RULES, type DriftOptions, maxDriftOf } from '../runtime/drift';
import { Junction, type Port } from '../runtime/junction';
import { defineCollection, nameOf } from '../runtime/operator';
import type { StateDescription } from '../runtime/state-description';
import type { PCollection, Stream } from '../runtime/stream';
import { type Strategy, strategyDifference, windowDifference } from '../state/panes/strategy';
import { create } from './create';

/** The type of a `PCollection`'s values. */
export type ElementOf<P> = Extract<ObservedValueOf<P>, WindowedValue<unknown>>['value'];

/** Pairs of several types become pairs with several types of value, which is what the keyed steps take. */
type Merged<T> = [T] extends [KV<infer K, infer V>] ? KV<K, V> : T;

class FlattenStep<T> extends Junction<T> {
  elementFrom(_port: Port, value: unknown, timestamp: number, windows: Windows, pane: PaneInfo): void {
    this.emitted++;
    this.next.element(value as T, timestamp, windows, pane);
  }

  /** It learns its inputs' watermarks again from the steps before it, but not how far those that have ended had come. */
  override describeState(): StateDescription {
    return {
      kind: 'flatten',
      isOptional: true,
      save: () => ({
        ports: this.ports.map(({ lastWatermark, lastTimestamp }) => ({ lastWatermark, lastTimestamp })),
      }),
      load: super.describeState().load,
    };
  }

  protected override derive(stream: Stream): Stream {
    const known = this.ports.map((port) => port.stream).filter(({ strategy }) => strategy);
    const first = known.find(({ provisional }) => !provisional) ?? known[0];
    if (!first) return stream;
    let joint: Strategy = first.strategy!;
    for (const { strategy, provisional } of known) {
      // Until its source is heard from, an input may yet inherit other settings.
      const difference = (provisional ? windowDifference : strategyDifference)(joint, strategy!);
      if (difference)
        throw new Error(`the inputs differ in their ${difference}. Give each the same windowInto(…)`);
      joint = {
        ...joint,
        grouped: joint.grouped && strategy!.grouped,
        allowedLateness: Math.max(joint.allowedLateness, strategy!.allowedLateness),
      };
    }
    return { ...stream, strategy: joint };
  }
}

/**
 * Merges streams that are windowed alike. Its watermark is that of the input furthest behind, which
 * RxJS's `merge` can't know. Options may follow the streams.
 *
 * ```text
 * left.watermark    5        20
 * right.watermark       8          12
 * out.watermark         5    8     12
 * ```
 *
 * @example
 * flatten(webClicks$, appClicks$);
 */
export function flatten<Inputs extends PCollection<unknown>[]>(
  ...inputs: Inputs
): PCollection<Merged<ElementOf<Inputs[number]>>>;
export function flatten<Inputs extends PCollection<unknown>[]>(
  ...inputsAndOptions: [...Inputs, DriftOptions]
): PCollection<Merged<ElementOf<Inputs[number]>>>;
export function flatten(...given: unknown[]): PCollection<unknown> {
  const last = given.at(-1);
  const hasOptions = isPlainObject(last) && !isObservable(last);
  const options: DriftOptions = hasOptions ? last : {};
  const name = nameOf('flatten', options, DRIFT_RULES);
  const maxDrift = maxDriftOf(name, options);
  const inputs = (hasOptions ? given.slice(0, -1) : given) as PCollection<unknown>[];
  if (inputs.length === 0) return create([], { name });
  return defineCollection(name, options, inputs, (site) => new FlattenStep(site, inputs.length, maxDrift));
}
