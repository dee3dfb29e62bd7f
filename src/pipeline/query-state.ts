import { invalid } from '../model/checks';
import type { ClassCoder } from '../model/coder';
import { copyData } from '../model/copy-data';
import { show } from '../model/show';
import { StepError } from '../model/step-error';
import { copyWindow } from '../model/window';
import type { WindowState } from '../runtime/state-description';
import { Decoder } from '../state/bytes/decoder';
import { Encoder } from '../state/bytes/encoder';
import type { StepMonitor } from './step-monitor';

/** Finds steps by the names that users gave them, and reads their state. */
export class StateQueries {
  private readonly steps: readonly StepMonitor[];

  /** While the steps are still running. */
  constructor(monitors: readonly StepMonitor[]) {
    this.steps = monitors.filter(({ state }) => state.query);
  }

  /** The earliest window comes first. */
  read(name: string, key: unknown): WindowState[] {
    const { state, site, step } = this.find(name);
    const coders = step?.site.run?.checkpoints?.coders;
    try {
      return (state.query?.(key) ?? [])
        .map(({ window, value }) => ({ window: copyWindow(window), value: copyOf(value, coders) }))
        .sort((a, b) => a.window.end - b.window.end || a.window.start - b.window.start);
    } catch (cause) {
      throw new StepError(site.name, cause);
    }
  }

  /** A transform of several steps gives all its name, and all but the first a number. */
  private find(name: string): StepMonitor {
    if (typeof name !== 'string') throw invalid('stateOf: step', name, "a step's name");
    const named = this.steps.filter(
      ({ site }) => site.name === name || site.name.replace(/#\d+$/, '') === name,
    );
    if (named.length === 1) return named[0]!;
    const names = (named.length > 0 ? named : this.steps).map(({ site }) => show(site.name)).join(', ');
    if (named.length > 1)
      throw new Error(
        `stateOf: several steps are named ${show(name)}: ${names}. Give each a name of its own`,
      );
    throw new Error(
      `stateOf: no combine, grouping or stateful step is named ${show(name)}. ${names ? `Those that can be asked are ${names}` : 'This pipeline has none'}`,
    );
  }
}

/** As a restore would give it, where it can be stored. */
function copyOf(value: unknown, coders: readonly ClassCoder[] | undefined): unknown {
  try {
    const out = new Encoder(coders);
    out.value(value);
    return new Decoder(out.finish(), coders).value();
  } catch {
    return copyData(value);
  }
}
