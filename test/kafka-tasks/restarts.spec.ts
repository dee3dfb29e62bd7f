import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { TOPIC_FORMAT } from '../../src/cluster/format';
import { readOffsets } from '../../src/cluster/stored-offsets';
import { slowStep, statefulSteps } from '../stateful-steps';
import { check } from '../support';
import { Cluster, read, write } from './cluster';

const { sorting: _refused, ...steps } = statefulSteps;
const jobs = Object.entries({ ...steps, 'calls in flight': slowStep(false) });

function clusterOf(build, partitions, inputs) {
  const cluster = new Cluster(
    () => write(build(read('a'), read('b'), cluster.scheduler)),
    partitions,
    inputs,
  );
  return cluster;
}

const records = fc
  .array(fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.nat(35)), { maxLength: 40, size: 'max' })
  .map((list) => list.map(([key, delay], id) => [key, id, 100 + 2 * id - delay]));
const moves = fc.array(
  fc.tuple(
    fc.constantFrom('a', 'a', 'b', 'shuffle', 'wait', 'commit', 'restart'),
    fc.integer({ min: 1, max: 5 }),
  ),
  { maxLength: 70, size: 'max' },
);

test.each(jobs)('the state topic holds all that a task needs to go on with %s', (name, build) => {
  check(
    fc.property(records, records, moves, (a, b, script) => {
      const play = (restarts) => {
        const cluster = clusterOf(build, 1, { a, b }).startAll();
        for (const [move, amount] of script) {
          if (move === 'wait') cluster.wait(amount);
          else if (move === 'commit' || move === 'restart') cluster.commit(0);
          // A restarted task tells its watermark again, so the two runs' shuffle records can't be counted alike.
          else cluster.fetch(0, move, move === 'shuffle' ? Infinity : amount);
          if (move === 'restart' && restarts) cluster.start(0);
        }
        return cluster.settle();
      };
      const restarted = play(true);
      expect(restarted.results).toEqual(play(false).results);
      expect(restarted.members[0].state.size).toBe(restarted.members[0].task.state.recordCount);
      // At the end of time only each step's head is left, and an as-of join's last version of each key.
      const left = [...restarted.members[0].state.keys()].filter((key) => !key.startsWith('0/'));
      expect(left.length).toBeLessThanOrEqual(name === 'an as-of join' ? 3 : 0);
    }),
    12,
  );
});

const UNKNOWN_IN_FORMAT_1 = {
  // The timestamps of the values in an open batch.
  batches: (line) => line.replace(/\d+(?=, { start)/, ''),
  // A sample depends on which elements were combined before the shuffle.
  sketches: (line) => line.replace(/sample: \[.*?\]/, ''),
  // Which slice a value is in, and with that its place in a list.
  'sliding windows': inAnyOrder,
  'sliding windows with early firings': inAnyOrder,
};

function inAnyOrder(line) {
  return line.replace(/\[[\d\s,]+\]/, (list) => String(JSON.parse(list).sort()));
}

// Each file holds the internal topics as one format version wrote them, and is never written again.
// RECORD_FORMAT=1 writes the present version's, if it is missing.
describe('stored topics', () => {
  const input = (shift) =>
    Array.from({ length: 60 }, (_, n) => ['abcd'[n % 4], n, 100 + n - ((n * shift) % 23), n % 2]);
  const inputs = { a: input(13), b: input(7) };
  const fileOf = (version) => `${__dirname}/formats/v${version}.json.gz`;
  const hex = (bytes) => Buffer.from(bytes).toString('hex');

  function halfway(build) {
    const cluster = clusterOf(build, 2, inputs).startAll();
    for (let round = 0; round < 3; round++) {
      for (const partition of [0, 1]) for (const topic of cluster.topics) cluster.fetch(partition, topic, 6);
      for (const partition of [0, 1]) cluster.commit(partition);
    }
    return cluster;
  }

  const topicsOf = (cluster) =>
    cluster.members.map(({ state, committed }, partition) => ({
      committed,
      state: [...state].map(([key, value]) => [key, hex(value)]),
      shuffle: cluster.log('shuffle', partition).map(({ value }) => hex(value)),
    }));

  beforeAll(() => {
    if (!process.env.RECORD_FORMAT || existsSync(fileOf(TOPIC_FORMAT))) return;
    mkdirSync(`${__dirname}/formats`, { recursive: true });
    const all = jobs.map(([name, build]) => [name, topicsOf(halfway(build))]);
    writeFileSync(fileOf(TOPIC_FORMAT), gzipSync(JSON.stringify(Object.fromEntries(all))));
  });

  test.each(Array.from({ length: TOPIC_FORMAT }, (_, index) => index + 1))(
    'of format %d go on as an unbroken run does',
    (version) => {
      const stored = Object.entries(JSON.parse(String(gunzipSync(readFileSync(fileOf(version))))));
      expect(stored.length).toBeGreaterThan(15);
      for (const [name, partitions] of stored) {
        const build = Object.fromEntries(jobs)[name];
        const restored = clusterOf(build, 2, inputs);
        partitions.forEach(({ committed, state, shuffle }, partition) => {
          restored.members[partition] = {
            committed,
            state: new Map(state.map(([key, value]) => [key, Buffer.from(value, 'hex')])),
          };
          for (const value of shuffle)
            restored.append({ topic: 'shuffle', partition, value: Buffer.from(value, 'hex') });
        });
        const unbroken = halfway(build);
        unbroken.log('out').length = 0;
        const known = ({ results }) =>
          results.map((version === 1 && UNKNOWN_IN_FORMAT_1[name]) || String).sort();
        expect([name, known(restored.startAll().settle())]).toEqual([name, known(unbroken.settle())]);
        expect(restored.results).not.toEqual([]);
      }
    },
  );
});

test('offsets of format 1 are read', () => {
  const offsets = readOffsets(
    Buffer.from('010d01060a766965777304030106166170702d73687566666c650480808080802000', 'hex'),
    4,
  );
  expect(offsets.positions).toEqual([
    { topic: 'views', partition: 4, offset: 3 },
    { topic: 'app-shuffle', partition: 4, offset: 2 ** 40 },
  ]);
});
