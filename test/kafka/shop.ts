// One pipeline with a windowed count after a change of key, sessions, a join, side inputs and a stateful step.
import * as beam from 'rxbeam';
import { KafkaFormat, readKafka, writeKafka } from 'rxbeam/io/kafka';

export const OUTPUTS = ['counts', 'sessions', 'joined', 'milestones', 'enriched'];
const { combinePerKey, Count, FixedWindows, mapElements, State, windowInto } = beam;

export function shop(cluster, from, to, reading = {}) {
  const read = (topic) =>
    readKafka(cluster, `${from}-${topic}`, {
      value: KafkaFormat.json(),
      timestamp: ([, event]) => event.at,
      maxDelay: 600,
      name: topic,
      ...reading,
    }).pipe(beam.filterElements(([, event]) => !event.isHeartbeat));
  const write = (topic) =>
    writeKafka(cluster, `${to}-${topic}`, {
      value: KafkaFormat.json(),
      headers: (_, { window }) => ({ window: `${window.start}-${window.end}` }),
      timestamp: 'now',
      name: `write ${topic}`,
    });
  const [views$, orders$] = [read('views'), read('orders')];
  const byPage = mapElements(([, { page, id }]) => [page, id]);
  const milestones = beam.statefulParDo({
    state: { seen: State.value() },
    processElement(_, { key, state }) {
      const seen = (state.seen.read() ?? 0) + 1;
      state.seen.write(seen);
      return seen % 10 === 0 ? [[key, seen]] : [];
    },
  });
  const seconds = windowInto(FixedWindows.of(1000));
  const enriched = beam.parDo(([page, id], { side }) => [[side.titles.get(page), [id, side.orders]]], {
    sideInputs: {
      titles: beam.View.map(readKafka(cluster, `${from}-titles`, { until: 'end', name: 'titles' })),
      orders: beam.View.combined(orders$.pipe(seconds), Count.all()),
    },
  });
  return [
    views$.pipe(byPage, seconds, enriched, write('enriched')),
    views$.pipe(byPage, seconds, combinePerKey(Count.all()), write('counts')),
    views$.pipe(
      windowInto(beam.Sessions.withGapDuration(300)),
      combinePerKey(Count.all()),
      write('sessions'),
    ),
    beam
      .intervalJoin(orders$.pipe(byPage), views$.pipe(byPage), { before: 200, after: 0, type: 'left' })
      .pipe(write('joined')),
    views$.pipe(byPage, milestones, write('milestones')),
  ];
}
