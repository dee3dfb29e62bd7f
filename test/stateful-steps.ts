import * as beam from 'rxbeam';
import { map, timer } from 'rxjs';

const {
  AfterPane,
  AfterProcessingTime,
  AfterWatermark,
  combinePerKey,
  FixedWindows,
  State,
  ToList,
  View,
  windowInto,
} = beam;
const early = {
  trigger: AfterWatermark.pastEndOfWindow()
    .withEarlyFirings(
      beam.AfterFirst.of(
        AfterPane.elementCountAtLeast(3),
        AfterProcessingTime.pastFirstElementInPane().plusDelayOf(9),
      ),
    )
    .withLateFirings(AfterPane.elementCountAtLeast(2)),
  allowedLateness: 15,
};
const eachElement = {
  trigger: beam.Repeatedly.forever(AfterPane.elementCountAtLeast(1)),
  accumulation: 'accumulating',
};
const tens = windowInto(FixedWindows.of(10), { allowedLateness: 5 });
const sliding = beam.SlidingWindows.of(25).every(10);
const reading = (view, show) =>
  beam.parDo((pair, { side }) => [[pair, show(side.view, pair[0])]], { sideInputs: { view } });
const lists = combinePerKey(ToList.of());

const everyKindOfState = beam.statefulParDo({
  state: {
    last: State.value({ expireAfter: 12 }),
    bag: State.bag({ expireAfter: 7, domain: 'processingTime' }),
    mean: State.combining(beam.Mean.of()),
    set: State.set(),
    map: State.map(),
    list: State.orderedList(),
  },
  timers: { event: 'eventTime', clock: 'processingTime' },
  processElement([, id], { state, timers, timestamp }) {
    state.last.write({ id, at: new Date(timestamp), big: BigInt(id) });
    state.bag.add(-id);
    state.mean.add(id);
    state.set.add([id % 3]);
    state.map.set({ odd: id % 2 }, id);
    state.list.add(id, timestamp);
    timers.event.setAfter(5, { tag: String(id % 2) });
    if (timers.clock.read() === undefined) timers.clock.setAfter(6);
  },
  onTimer: (fired, { key, state }) => [[key, fired, Object.values(state).map((each) => each.read())]],
  onWindowExpiration: ({ key, state }) => [[key, state.mean.read()]],
});

/**
 * Every operator that keeps state, on two inputs of `[key, id]`. The stored checkpoints of earlier formats
 * were taken of these, so add to the list but don't change it.
 */
export const statefulSteps = {
  'fixed windows': (a) =>
    a.pipe(
      windowInto(FixedWindows.of(10), {
        ...early,
        accumulation: 'accumulating',
        timestampCombiner: 'earliest',
      }),
      beam.groupByKey(),
    ),
  'sliding windows': (a) => a.pipe(windowInto(sliding, { allowedLateness: 15 }), lists),
  'sliding windows with early firings': (a) =>
    a.pipe(windowInto(sliding, { ...early, accumulation: 'discarding' }), lists),
  sessions: (a) =>
    a.pipe(windowInto(beam.Sessions.withGapDuration(6), { ...early, accumulation: 'accumulating' }), lists),
  'two groupings': (a) =>
    a.pipe(
      windowInto(FixedWindows.of(10), { ...early, accumulation: 'discarding' }),
      lists,
      beam.combineGlobally(ToList.of()),
    ),
  'a global count': (a) => a.pipe(beam.combineGlobally(beam.Count.all())),
  sketches: (a) =>
    a.pipe(
      tens,
      combinePerKey(
        beam.Combine.all({
          top: beam.Top.largest(2),
          sample: beam.Sample.fixedSize(2, { seed: 1 }),
          unique: beam.ApproximateUnique.of(),
          quantiles: beam.ApproximateQuantiles.of(3),
          most: beam.Max.by(Number),
        }),
      ),
    ),
  'a reducer': (a) => a.pipe(tens, combinePerKey(Math.min)),
  'stock steps': (a) =>
    beam.flatten(
      ...[beam.countPerElement(), beam.latestPerKey(), beam.distinctElements({ by: ([key]) => key })].map(
        (step) => a.pipe(tens, step),
      ),
    ),
  'state and timers': (a) => a.pipe(tens, everyKindOfState),
  'state and timers in the global window': (a) => a.pipe(everyKindOfState),
  batches: (a) => a.pipe(tens, beam.groupIntoBatches({ size: 3, maxAge: 8 })),
  deduplicate: (a) => a.pipe(beam.deduplicate({ within: 8, by: ([key]) => key })),
  sorting: (a) => a.pipe(windowInto(sliding), beam.sortByEventTime()),
  'a list as a side input': (a, b) =>
    a.pipe(
      tens,
      reading(View.list(b.pipe(tens)), (list) => [...list]),
    ),
  'a multimap as a side input': (a, b) =>
    a.pipe(
      tens,
      reading(View.multimap(b.pipe(windowInto(sliding))), (table, key) => [...table.get(key)]),
    ),
  'a flatten': (a, b) => beam.flatten(a, b).pipe(tens, lists),
  'a windowed join': (a, b) => beam.fullJoin(a.pipe(tens), b.pipe(tens)),
  'an interval join': (a, b) => beam.intervalJoin(a, b, { before: 4, after: 9, type: 'full' }),
  'an as-of join': (a, b) => beam.asOfJoin(a, b, { type: 'left' }),
  'keys that expire': (a) =>
    a.pipe(
      windowInto(beam.GlobalWindows.of(), {
        trigger: beam.Repeatedly.forever(AfterPane.elementCountAtLeast(4)),
        accumulation: 'accumulating',
      }),
      combinePerKey(ToList.of(), { expireAfter: 14 }),
    ),
  'a table that changes': (a, b) =>
    a.pipe(
      windowInto(FixedWindows.of(50)),
      reading(View.map(b.pipe(windowInto(FixedWindows.of(50), eachElement))), (table) => [
        ...table.entries(),
      ]),
    ),
  'large maps and ordered lists': (a) =>
    a.pipe(
      windowInto(FixedWindows.of(60)),
      beam.statefulParDo({
        state: { map: State.map(), set: State.set(), list: State.orderedList() },
        processElement([, id], { state: { map, set, list } }) {
          for (let n = map.size; n < 40; n++) {
            map.set([n], { n });
            set.add(n);
            list.add({ n }, n % 7);
          }
          (map.get([(id * 7) % 40]) ?? {}).n = id;
          map.delete([id]);
          set.delete(id);
          set.add(-id);
          list.add({ id }, id % 9);
          if (id % 5 === 0) list.clear({ from: id % 9, to: (id % 9) + 1 });
          if (id % 11 === 0) (list.read()[0] ?? { value: {} }).value.n = map.read()[0][1].n++;
        },
        onWindowExpiration({ key, state, clearAll }) {
          const all = JSON.stringify(Object.values(state).map((each) => each.read()));
          clearAll();
          return [[key, all]];
        },
      }),
    ),
  'bags that are changed in place': (a) =>
    a.pipe(
      windowInto(sliding),
      beam.statefulParDo({
        state: { few: State.bag(), all: State.bag() },
        processElement([, id], { state }) {
          if (state.few.size === 2) state.few.clear();
          state.few.add(id);
          state.all.add({ id });
          if (id % 4 === 0) state.all.read()[0].id++;
        },
        onWindowExpiration: ({ key, state }) => [[key, state.few.read(), state.all.read()]],
      }),
    ),
};

export const slowStep = (ordered) => (a, _b, scheduler) =>
  a.pipe(
    beam.mapAsync((pair) => timer(1 + (pair[1] % 7), scheduler).pipe(map(() => pair)), {
      ordered,
      concurrency: 3,
    }),
    windowInto(FixedWindows.of(10), { allowedLateness: 1000 }),
    beam.mapElements((pair) => pair),
  );
