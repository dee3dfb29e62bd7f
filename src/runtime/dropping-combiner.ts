import type { Combiner } from '../combiners/combine-fn';
import { copyKey, hashKey } from '../model/keys';

type AnyCombiner = Combiner<unknown, unknown, unknown>;

/** Stands for the output of a pane that could not be made. */
export class FailedOutput {
  constructor(readonly cause: unknown) {}
}

/**
 * A combiner under `onError: 'drop'`. It throws nothing for an input or an output, which would leave a
 * store halfway through a change.
 */
export class DroppingCombiner implements AnyCombiner {
  readonly needsInput: boolean | undefined;
  /** What `addInput` has thrown for the element in hand. */
  failure: { cause: unknown } | undefined = undefined;

  /** The last value that passed, if any. */
  private accepted: unknown[] = [];

  constructor(public fn: AnyCombiner) {
    this.needsInput = fn.needsInput;
  }

  /** Tries an element on an accumulator of its own, so that a bad one opens no window and is added to none in part. */
  accepts(key: unknown, value: unknown): boolean {
    this.failure = undefined;
    try {
      hashKey(key, 0);
      copyKey(key);
      this.tryBesideAnother(this.fn.addInput(this.fn.createAccumulator(), value), value);
      this.accepted = [value];
    } catch (cause) {
      this.failure = { cause };
    }
    return !this.failure;
  }

  /**
   * A reducer or a comparison first looks at a value when a second comes, which would then take the blame. So it
   * meets itself; and since a combiner may mind just that, it is given another chance beside one that has passed.
   */
  private tryBesideAnother(accumulator: unknown, value: unknown): void {
    const { fn, accepted } = this;
    try {
      fn.addInput(accumulator, value);
    } catch (error) {
      if (accepted.length > 0) fn.addInput(fn.addInput(fn.createAccumulator(), value), accepted[0]);
      else if ((error as Error | undefined)?.name === 'TypeError') throw error;
    }
  }

  createAccumulator(): unknown {
    return this.fn.createAccumulator();
  }

  addInput(accumulator: unknown, value: unknown): unknown {
    try {
      return this.fn.addInput(accumulator, value);
    } catch (cause) {
      this.failure = { cause };
      return accumulator;
    }
  }

  mergeAccumulators(accumulators: unknown[]): unknown {
    return this.fn.mergeAccumulators(accumulators);
  }

  extractOutput(accumulator: unknown): unknown {
    try {
      return this.fn.extractOutput(accumulator);
    } catch (cause) {
      return new FailedOutput(cause);
    }
  }
}
