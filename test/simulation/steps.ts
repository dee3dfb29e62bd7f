// The kinds of node with one input. Each gives what it is `about`, its `reference` on arrays and how to
// `build` it. `kept` takes the rows that reach the step which can drop them, and leaves out those that it has.
import * as beam from 'rxbeam';
import { map, observeOn, of, share, timer } from 'rxjs';
import { digest, groups, inWindows, panes, total, valuesOf } from './batch';
import { AT_THE_END, into, randomWindowing, spoilKeys } from './windowing';

function chain(input, about, reference, operators, facts = {}) {
  const { windowing, mayBeLate, followsClock } = input;
  return {
    about,
    inputs: [input],
    windowing,
    mayBeLate,
    followsClock,
    reference,
    build: (world, name, input$) => world.pipe(input$, ...operators(name, world)),
    ...facts,
  };
}

const unchanged = (_kept, rows) => rows;
const digested = () => beam.mapValues((out) => digest(Array.isArray(out) ? total(out) : out));

function totals(input, about, windowing, operators, fold = total) {
  return chain(
    input,
    `${about} in ${JSON.stringify(windowing)}`,
    (kept, rows) =>
      panes(kept(inWindows(rows, windowing)), windowing, (all) => [digest(fold(valuesOf(all)))]),
    (name) => [...operators(name), spoilKeys(), digested()],
    { windowing, mayBeLate: false, needsEnd: windowing.kind === 'global' },
  );
}

export const STEPS = {
  flatMap: (_random, input) =>
    chain(
      input,
      'flatMap',
      (_kept, rows) => rows.flatMap((row) => Array(row.value % 3).fill(row)),
      () => [beam.flatMapElements((pair) => Array(pair[1] % 3).fill(pair))],
    ),

  rekey(random, input) {
    const keyOf = random.oneOf(
      (value) => value % 3,
      (value) => ({ id: value % 2 }),
    );
    return chain(
      input,
      `key by ${keyOf}`,
      (_kept, rows) => rows.map((row) => ({ ...row, key: keyOf(row.value) })),
      () => [beam.mapElements(([, value]) => [keyOf(value), value])],
    );
  },

  skew: (_random, input) =>
    input.windowing.kind === 'global' &&
    chain(
      input,
      'move back by 6',
      (_kept, rows) => rows.map((row) => ({ ...row, time: row.time - 6 })),
      () => [beam.withTimestamps((_, time) => time - 6, { allowedSkew: 6 })],
    ),

  bundles: (_random, input) =>
    !input.mayBeLate &&
    chain(input, 'bundles', unchanged, () => [
      beam.parDo({
        setup: () => [],
        processElement: (pair, { resource, timestamp }) =>
          void resource.push(beam.timestamped(pair, timestamp)),
        finishBundle: ({ resource }) => resource.splice(0),
      }),
    ]),

  combine(random, input) {
    const windowing = randomWindowing(random, [input]);
    const [about, step, fold] = random.oneOf(
      ['sums', (name) => beam.combinePerKey(beam.Sum.of(), { name })],
      ['lists', (name) => beam.groupByKey({ name })],
      [
        'maxima',
        (name) => beam.combinePerKey(Math.max, { name, onError: 'drop' }),
        (all) => Math.max(...all),
      ],
    );
    return totals(input, about, windowing, (name) => [into(windowing), step(name)], fold);
  },

  early(random, input) {
    const windowing = { ...randomWindowing(random, [input], 'fixed', 'sliding'), stamp: 'endOfWindow' };
    const { AfterPane, AfterProcessingTime } = beam;
    const trigger = beam.AfterWatermark.pastEndOfWindow()
      .withEarlyFirings(
        random.oneOf(
          AfterPane.elementCountAtLeast(2),
          AfterProcessingTime.pastFirstElementInPane().plusDelayOf(3),
        ),
      )
      .withLateFirings(AfterPane.elementCountAtLeast(1));
    return totals(input, `sums of ${trigger}`, windowing, (name) => [
      into(windowing, { trigger, accumulation: 'discarding' }),
      beam.combinePerKey(beam.Sum.of(), { name }),
      spoilKeys(),
      beam.withTriggering(AT_THE_END),
      beam.combinePerKey(beam.Sum.of(), { name: `${name} total` }),
    ]);
  },

  /** How late elements fall into panes depends on timing, so only a window's total is compared. */
  latePanes(random, input) {
    const windowing = {
      ...randomWindowing(random, [input], 'fixed', 'sliding'),
      stamp: 'endOfWindow',
      lateness: 40,
    };
    return chain(
      input,
      `late panes in ${JSON.stringify(windowing)}`,
      (kept, rows) => panes(kept(inWindows(rows, windowing)), windowing, (all) => [total(valuesOf(all))]),
      (name) => [into(windowing), beam.combinePerKey(beam.Sum.of(), { name })],
      { windowing, isSummed: true },
    );
  },

  /** Where a key's lives end depends on timing, so only their total is compared. */
  expiring(random, input) {
    const windowing = { kind: 'global', stamp: 'endOfWindow', lateness: 0 };
    const expireAfter = random.oneOf(3, 30);
    return chain(
      input,
      `sums that expire after ${expireAfter}`,
      (kept, rows) =>
        groups(kept(inWindows(rows, windowing)), ({ key }) => key).map((all) => ({
          ...all[0],
          time: beam.END_OF_TIME - 1,
          value: total(valuesOf(all)),
        })),
      (name) => [
        into(windowing),
        beam.combinePerKey(beam.Sum.of(), { name, expireAfter }),
        spoilKeys(),
        beam.withTimestamps(() => beam.END_OF_TIME - 1),
      ],
      { windowing, isSummed: true, needsEnd: true },
    );
  },

  batches(random, input) {
    const windowing = { ...randomWindowing(random, [input], 'fixed', 'sliding'), stamp: 'endOfWindow' };
    const options = { size: random.between(2, 5), maxAge: random.oneOf(undefined, 4) };
    return totals(input, `batches of ${JSON.stringify(options)}`, windowing, (name) => [
      into(windowing),
      beam.groupIntoBatches({ ...options, name }),
      beam.mapValues(total),
      beam.combinePerKey(beam.Sum.of(), { name: `${name} total` }),
    ]);
  },

  /** Gives a key's count at each of its timestamps by timer, and its sum as the window expires. */
  timers(random, input) {
    if (input.mayBeLate) return undefined;
    const windowing = { ...randomWindowing(random, [input], 'fixed', 'sliding'), stamp: 'endOfWindow' };
    const countsOf = (all) =>
      groups(all, ({ time }) => time).map(([row]) => ({
        ...row,
        value: all.filter(({ time }) => time <= row.time).length,
      }));
    const reference = (kept, given) => {
      const rows = kept(inWindows(given, windowing));
      const sums = panes(rows, windowing, (all) => [total(valuesOf(all))]);
      return [...groups(rows, ({ key, window }) => [key, window]).flatMap(countsOf), ...sums];
    };
    const fn = {
      state: { seen: beam.State.orderedList() },
      timers: { at: 'eventTime' },
      processElement([, value], { state, timers, timestamp }) {
        state.seen.add(value, timestamp);
        timers.at.set(timestamp, { tag: String(timestamp) });
      },
      onTimer: ({ time }, { key, state }) => [[key, state.seen.read({ to: time + 1 }).length]],
      onWindowExpiration: ({ key, state }) => [[key, total(valuesOf(state.seen.read()))]],
    };
    const operators = (name) => [into(windowing), beam.statefulParDo(fn, { name }), spoilKeys()];
    return chain(input, `timers in ${JSON.stringify(windowing)}`, reference, operators, { windowing });
  },

  deduplicate: (_random, input) =>
    !input.mayBeLate &&
    chain(
      input,
      'deduplicate',
      (kept, rows) =>
        groups(kept(rows), ({ key, value, time, window }) => [key, value, time, window]).map(([row]) => row),
      (name) => [
        beam.parDo(([key, value], { timestamp }) => [[key, value, timestamp]]),
        beam.deduplicate({ within: 1e9, name }),
        beam.mapElements(([key, value]) => [key, value]),
      ],
    ),

  sort: (_random, input) =>
    chain(
      input,
      'sort',
      (kept, rows) => kept(rows).map((row) => ({ ...row, isLate: false })),
      (name) => [beam.sortByEventTime({ name })],
      {
        mayBeLate: false,
      },
    ),

  async(random, input) {
    const how = random.oneOf('at once', 'slow', 'retried', 'streaming');
    const options = { concurrency: random.oneOf(1, 4), ordered: random.chance(0.5), bufferSize: 1e6 };
    const calls = {
      'at once': async (pair) => pair,
      slow: (pair, { clock }) => timer(pair[1] % 9, clock).pipe(map(() => pair)),
      retried: (pair, _world, attempt) =>
        attempt === 1 && pair[1] % 5 === 0 ? Promise.reject(new Error('again')) : of(pair),
      streaming: (pair, { clock }) => of(pair).pipe(observeOn(clock)),
    };
    return chain(input, `calls ${how}, ${JSON.stringify(options)}`, unchanged, (name, world) => [
      beam.mapAsync((pair, { attempt }) => calls[how](pair, world, attempt), {
        ...options,
        name,
        retry: how === 'retried' ? { count: 1, delay: 2 } : 0,
      }),
    ]);
  },

  share: (_random, input) => chain(input, 'share', unchanged, () => [share()]),

  observeOn: (_random, input) =>
    chain(input, 'observeOn', unchanged, (_name, { clock }) => [observeOn(clock)]),

  branches(random, input) {
    const splits = new WeakMap();
    const split = random.oneOf(
      (input$) => beam.partitionElements(input$, 2, ([, value]) => value % 2),
      (input$) =>
        Object.values(
          beam.splitByTag(input$.pipe(beam.mapElements((pair) => beam.tagged(`${pair[1] % 2}`, pair))), [
            '0',
            '1',
          ]),
        ),
    );
    return [0, 1].map((index) => ({
      ...chain(input, `branch ${index}`, (_kept, rows) => rows.filter(({ value }) => value % 2 === index)),
      build(_world, _name, input$) {
        if (!splits.has(input$)) splits.set(input$, split(input$));
        return splits.get(input$)[index];
      },
    }));
  },
};
