import type { Control, Dropped } from '../../model/message';
import type { Windows } from '../../model/window';
import { BurstWatch } from '../../runtime/burst';
import { describeGrouping } from '../../runtime/grouping-state';
import { GroupingStep } from '../../runtime/grouping-step';
import type { StateDescription } from '../../runtime/state-description';
import type { Stream } from '../../runtime/stream';
import { PENDING } from '../../state/panes/cells';
import type { PaneStore } from '../../state/panes/pane-store';
import { isGlobalStrategy, type Strategy } from '../../state/panes/strategy';
import { AfterPane } from '../../triggers/after-pane';
import { repeatedly } from '../../triggers/trigger';

/** Groups a side input's rows by window. Its trigger is asked once a burst, so no pane holds part of one. */
export class ViewGroupingStep<Out> extends GroupingStep<unknown, Out> {
  private readonly burst = new BurstWatch(this, () => this.endBurst());

  override open(stream: Stream): void {
    super.open(stream.strategy ? { ...stream, strategy: this.adapt(asItCanFire(stream)) } : stream);
  }

  element(value: unknown, timestamp: number, windows: Windows): void {
    this.add(undefined, value, timestamp, windows);
    if (this.rules?.burst?.size) this.burst.onElement();
  }

  override other(message: Dropped | Control): void {
    if (!this.burst.takes(message)) super.other(message);
  }

  override complete(): void {
    this.attempt(() => this.burst.end());
    super.complete();
  }

  override createStore(): PaneStore {
    const store = super.createStore();
    this.rules!.burst = new Set();
    return store;
  }

  override describeState(): StateDescription {
    return { ...describeGrouping(this), query: undefined };
  }

  /** The checkpoint may have come in the middle of a burst, whose calls are now made again. */
  override resume(): void {
    super.resume();
    this.rules?.cells.flags.forEach((flags, cell) => flags & PENDING && this.rules!.burst!.add(cell));
    this.burst.isOpen = this.rules !== undefined;
  }

  protected adapt(strategy: Strategy): Strategy {
    return strategy;
  }

  protected resultOf(_key: unknown, output: unknown): Out {
    return output as Out;
  }

  private endBurst(): void {
    this.attempt(() => {
      this.rules!.endBurst();
      this.onChanged();
    });
  }
}

/** An endless stream with neither windows nor a trigger can only be meant as a table that keeps changing. */
function asItCanFire({ strategy, bounded }: Stream): Strategy {
  if (bounded !== false || strategy!.trigger || !isGlobalStrategy(strategy!)) return strategy!;
  return {
    ...strategy!,
    trigger: repeatedly(AfterPane.elementCountAtLeast(1)),
    accumulation: 'accumulating',
  };
}
