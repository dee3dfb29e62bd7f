import type { Meaning } from '../../model/meaning';
import type { Head, StateDescription } from '../../runtime/state-description';
import type { AnyStep } from '../../runtime/step';
import { isMerging } from '../../state/panes/strategy';
import { PieceJournal } from '../../state/pieces/piece-journal';
import { shapeOf } from '../../windowing/window-fn';
import { type StepMonitor, withUpstream } from '../step-monitor';
import type { StateReader } from './checkpoint';

/** Saves and loads one step by its description, for checkpoints and for Kafka's changelog. */
export class Snapshotter {
  readonly step: AnyStep;
  readonly kind: string;
  readonly settings: string;
  readonly meaning: Meaning;
  /** The inputs that its state tells apart. */
  readonly inputs: readonly StepMonitor[];
  readonly journals: readonly PieceJournal[];

  /** Before any value flows. The description must have a `kind`. */
  constructor(
    monitor: StepMonitor,
    readonly description: StateDescription = monitor.state,
  ) {
    this.step = monitor.step!;
    this.kind = description.kind!;
    this.settings = description.settings?.() ?? '';
    let { inputs } = monitor;
    while (description.keepsInputsApart && inputs.length === 1 && inputs[0]!.state.kind !== 'flatten')
      inputs = inputs[0]!.inputs;
    this.inputs = description.keepsInputsApart ? inputs[0]!.inputs : inputs;
    this.meaning = { ...description.meaning, ...(!description.isOptional && orderOf(this.inputs)) };
    this.journals = description.attach?.().map((store) => new PieceJournal(store)) ?? [];
  }

  /** Whether its windows may overlap, as a user's own may. */
  get sharesElements(): boolean {
    const { strategy } = this.step.input;
    return strategy !== undefined && (shapeOf(strategy.windowFn) ?? 'sliding') === 'sliding';
  }

  saveHead(): Head {
    const { offset } = this.step.clock;
    return { ...this.description.save?.(), ...(offset !== 0 && { clockOffset: offset }) };
  }

  load(read: StateReader, mayDiscard: boolean): void {
    const { step, description, journals } = this;
    const { strategy } = step.input;
    const { head, stores, areKept } = read({
      storeCount: journals.length,
      mergesWindows: strategy !== undefined && isMerging(strategy),
    });
    step.clock.offset = head.clockOffset ?? 0;
    description.load?.(head, mayDiscard);
    journals.forEach((journal, index) => journal.load(stores[index] ?? [], areKept));
    description.onLoaded?.(head);
  }
}

/** The aspect names the sources, so that inputs which change places are refused, and one that is replaced is not. */
function orderOf(inputs: readonly StepMonitor[]): Meaning {
  if (inputs.length < 2) return {};
  const sources = inputs.map((input) =>
    [...withUpstream([input])]
      .flatMap(({ role, site }) => (role === 'source' ? site.name : []))
      .sort()
      .join(' and '),
  );
  return { [`the order of the inputs from ${[...sources].sort().join(', ')}`]: sources.join(', then ') };
}
