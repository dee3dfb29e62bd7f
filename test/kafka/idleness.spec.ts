import { setTimeout as sleep } from 'node:timers/promises';
import * as beam from 'rxbeam';
import { KafkaFormat, readKafka, writeKafka } from 'rxbeam/io/kafka';
import {
  openTransaction,
  outbound,
  produce,
  sharedCluster as cluster,
  uniqueName,
  until,
  withAdmin,
} from './support';
import { newTopic, run } from './workers';

const { combinePerKey, Count, FixedWindows, mapElements, Sum, windowInto } = beam;
const EPOCH = Date.UTC(2024, 0, 1);
/** Longer than the default partitionIdleTimeout. */
const QUIET_MILLIS = 13_000;

/** Ten minutes in perfect order, over three partitions, and one record that closes their windows. */
const burst = (hour) => [
  ...Array.from({ length: 3000 }, (_, n) => ({
    partition: n % 3,
    key: `k${n % 20}`,
    value: 'x',
    timestamp: EPOCH + hour * 3_600_000 + n * 200,
  })),
  ...[0, 1, 2].map((partition) => ({
    partition,
    key: 'k',
    value: 'beat',
    timestamp: EPOCH + (hour + 0.5) * 3_600_000,
  })),
];

test('on default settings, embedded and on the engine, no quiet spell or open transaction makes a record late', async () => {
  const [input, output] = [await newTopic(4), await newTopic()];
  const tallies = [0, 1].map(() => ({ counted: 0, late: 0 }));
  const totals = (tally) => () =>
    readKafka(cluster, input, { maxDelay: { seconds: 5 } }).pipe(
      beam.filterElements(([, value]) => value === 'x'),
      windowInto(FixedWindows.of({ minutes: 1 })),
      combinePerKey(Count.all()),
      mapElements(([, count]) => ['all', count]),
      combinePerKey(Sum.of()),
      beam.onDropped(() => tally.late++),
      mapElements((pair) => ((tally.counted += pair[1]), pair)),
      writeKafka(cluster, output, { value: KafkaFormat.json() }),
    );
  const embedded = beam.runPipeline(totals(tallies[0])());
  const reached = async (counted) => {
    await until(() => tallies.every((tally) => tally.counted >= counted || tally.late > 0));
    expect(tallies).toEqual(Array(2).fill({ counted, late: 0 }));
  };
  try {
    await run(totals(tallies[1]), { applicationId: uniqueName('app') }).started;
    await sleep(QUIET_MILLIS);
    await produce(cluster, input, burst(0));
    await reached(3000);

    const [held, free] = [true, false].map((isHeld) =>
      burst(1).filter(({ partition }) => (partition === 1) === isHeld),
    );
    const commit = await openTransaction(cluster, outbound(input, held));
    await produce(cluster, input, free);
    await sleep(QUIET_MILLIS);
    await commit();
    await reached(6000);
  } finally {
    await embedded.cancel();
  }
});

test('under idleTimeout, the records of a partition that has just been added are not late', async () => {
  const [input, output] = [await newTopic(), await newTopic()];
  const tallies = [0, 1].map(() => ({ counted: 0, late: 0 }));
  const counts = (tally) => () =>
    readKafka(cluster, input, { maxDelay: 1500, idleTimeout: 500 }).pipe(
      windowInto(FixedWindows.of(100)),
      combinePerKey(Count.all()),
      beam.onDropped(() => tally.late++),
      mapElements((pair) => ((tally.counted += pair[1]), pair)),
      writeKafka(cluster, output, { value: KafkaFormat.json() }),
    );
  const now = (partition) => [{ partition, key: 'k', value: 'x', timestamp: Date.now() }];
  const reached = (count) => until(() => tallies.every(({ counted, late }) => counted + late >= count));
  await produce(cluster, input, now(0));
  const embedded = beam.runPipeline(counts(tallies[0])());
  try {
    run(counts(tallies[1]), { applicationId: uniqueName('app') });
    await reached(1);
    await withAdmin(
      cluster,
      ({ native }) => new Promise((resolve) => native.createPartitions(input, 2, 30_000, resolve)),
    );
    await produce(cluster, input, now(1));
    await reached(2);
    expect(tallies).toEqual(Array(2).fill({ counted: 2, late: 0 }));
  } finally {
    await embedded.cancel();
  }
});
