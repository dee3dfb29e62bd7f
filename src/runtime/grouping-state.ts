import { listDepthOf, meaningOf } from '../combiners/meanings';
import { START_OF_TIME } from '../model/instant';
import { checkKey } from '../model/keys';
import { show } from '../model/show';
import { showWindow, type Window } from '../model/window';
import { WindowTable } from '../state/collections/window-table';
import { type Cell, CLOSED, FILLED, windowOf } from '../state/panes/cells';
import type { PaneStore } from '../state/panes/pane-store';
import { loadCell, saveCell } from '../state/panes/stored-cells';
import { describeWindows, triggerOf } from '../state/panes/strategy';
import type { Journal, PieceObject, PieceStore } from '../state/pieces/journal';
import type { GroupingStep } from './grouping-step';
import type { Inspection, StateDescription, WindowState } from './state-description';

type AnyGrouping = GroupingStep<never, unknown>;

export function describeGrouping(step: AnyGrouping): StateDescription {
  return {
    kind: step.grouping.ordered ? 'grouping' : 'combine',
    meaning: {
      ...(step.grouping.combiner.needsInput && { 'the combiner': 'a reducer' }),
      ...meaningOf(step.grouping.combiner),
    },
    settings() {
      const { strategy } = step;
      const { accumulation, timestampCombiner, grouped } = strategy;
      return `${describeWindows(strategy)}${grouped ? ', already grouped' : ''}, ${triggerOf(strategy)}, ${accumulation}, stamped at ${timestampCombiner}`;
    },
    attach: () => pieceStoresOf(step),
    save: () => ({
      inputWatermark: step.inputWatermark,
      hasEmitted: step.hasEmittedBefore || step.emitted > 0,
      hasStore: step.store !== undefined,
      slices: step.store?.slices?.saveHead(),
    }),
    load({ inputWatermark, hasEmitted, hasStore }) {
      step.inputWatermark = inputWatermark;
      step.hasEmittedBefore = hasEmitted;
      if (hasStore) step.createStore();
    },
    onLoaded: ({ slices }) => slices && step.store!.slices!.loadHead(slices),
    resume: () => step.resume(),
    inspect: () => inspect(step),
    query(asked) {
      const { keyOf = (key): unknown => key } = step.grouping;
      const key = checkKey(keyOf(asked));
      return step.store ? query(step, step.store, key) : [];
    },
  };
}

/** The step makes its store only at its first element, when its windows are certain. */
function pieceStoresOf(step: AnyGrouping): [PieceStore<Cell>, PieceStore<PieceObject>] {
  const listDepth = listDepthOf(step.grouping.combiner);
  let cellJournal: Journal<Cell>;
  let sliceJournal: Journal<PieceObject>;
  step.onStoreCreated = (store) => {
    step.rules!.journal = cellJournal;
    store.slices?.watch(sliceJournal);
  };
  return [
    {
      watch: (journal) => (cellJournal = journal),
      save(out, cell) {
        const { keys, starts, ends } = step.rules!.cells;
        out.value(keys[cell]);
        out.float(starts[cell]!);
        out.float(ends[cell]!);
        saveCell(out, step.rules!, cell, listDepth);
        if (step.store!.lastSeen) out.float(step.store!.lastSeen(cell));
      },
      load(from) {
        const cell = step.store!.cellAt(from.value(), from.window());
        loadCell(from, step.rules!, cell);
        // Where keys didn't expire before, each counts as seen at the latest time that it can have been.
        const { inputWatermark, input } = step;
        step.store!.see?.(
          cell,
          from.isAtEnd ? Math.max(inputWatermark + input.maxDelay + input.lag, START_OF_TIME) : from.float(),
        );
        return cell;
      },
    },
    {
      watch: (journal) => (sliceJournal = journal),
      save: (out, piece) => step.store!.slices!.save(out, piece),
      load: (from) => step.store!.slices!.load(from),
    },
  ];
}

function inspect({ rules, store }: AnyGrouping): Inspection {
  if (!rules || !store) return { liveKeys: 0, timers: 0 };
  const { cells, holds } = rules;
  const cell = holds.queue.earliest < rules.watermark ? holds.queue.due(Infinity) : undefined;
  const ofKey = !cell || cells.keys[cell] === undefined ? '' : ` for key ${show(cells.keys[cell])}`;
  return {
    liveKeys: store.liveKeys,
    timers: store.timerCount + rules.deadlines.size,
    heldBy: cell ? `the pane that it owes${ofKey} in window ${showWindow(windowOf(cells, cell))}` : undefined,
  };
}

/** What the key's next pane would hold, in each window where that is anything. */
function query({ rules, grouping }: AnyGrouping, store: PaneStore, key: unknown): WindowState[] {
  const { cells } = rules!;
  const { combiner, finish = (_key, output): unknown => output } = grouping;
  const table = new WindowTable<{ window: Window; parts: unknown[] }>();
  const found: { window: Window; parts: unknown[] }[] = [];
  const add = (window: Window, accumulator: unknown): void => {
    let entry = table.get(window);
    if (!entry) found.push((entry = table.add({ window, parts: [combiner.createAccumulator()] })));
    entry.parts.push(accumulator);
  };
  for (const cell of store.cellsOfKey(key))
    if (cells.has(cell, FILLED) && !cells.has(cell, CLOSED))
      add(windowOf(cells, cell), cells.accumulators[cell]);
  store.slices?.forEachPart(key, add);
  return found.map(({ window, parts }) => ({
    window,
    value: finish(key as never, combiner.extractOutput(combiner.mergeAccumulators(parts)) as never),
  }));
}
