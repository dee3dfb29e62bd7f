import fc from 'fast-check';
import { mapElements, parDo, View } from 'rxbeam';
import { check } from '../support';
import { Cluster, read, write, written } from './cluster';

const keys = [...'abcdefghij'];
const live = (topic) => read(topic, { until: undefined });
const lookUp = () => {
  const prices = View.map(live('prices').pipe(mapElements(([key, price]) => [key, price * 2])));
  return write(
    live('orders').pipe(
      parDo(([key], { side }) => [[key, side.prices.get(key)]], { sideInputs: { prices } }),
    ),
  );
};
const rows = (value, partition?) => keys.map((key, n) => [key, value, n, partition?.(n)]);
const priced = (price) => keys.map((key) => written([key, price]));

test('no element sees half of the backlog of a table, whatever the order of fetches and crashes', () => {
  const move = fc.tuple(
    fc.nat(2),
    fc.constantFrom('prices', 'orders', 'shuffle', 'commit', 'commit', 'crash'),
  );
  check(
    fc.property(fc.array(move, { maxLength: 80, size: 'max' }), (moves) => {
      // One partition is empty, and each key has an older price.
      const prices = [...rows(1, (n) => n % 2), ...rows(2, (n) => n % 2)];
      const cluster = new Cluster(lookUp, 3, { prices, orders: rows(0) }).startAll();
      for (const [task, what] of moves) {
        if (what === 'commit') cluster.commit(task);
        else if (what === 'crash') cluster.start(task);
        else cluster.fetch(task, what, 3);
      }
      expect(cluster.settle().values).toEqual(priced(4));
    }),
    60,
  );
});

test('a table that is loaded, or was empty, takes each row as it comes, after a restart too', () => {
  const cluster = new Cluster(lookUp, 3, { prices: [], orders: [] }).startAll().settle();
  const send = (topic, value, partition = 0) =>
    cluster.append({ topic, partition, timestamp: 1, key: Buffer.from('a'), value: Buffer.from(value) });
  for (const price of ['1', '2']) {
    send('prices', price);
    cluster.settle();
    send('orders', '0', 1);
    cluster.settle().startAll();
  }
  expect(cluster.values).toEqual([written(['a', 2]), written(['a', 4])]);
});
