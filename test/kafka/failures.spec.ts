import { promisify } from 'node:util';
import { ShopRun } from './shop-run';
import { freePorts, startBroker, until, withAdmin } from './support';

/** Longer than the default partitionIdleTimeout. */
const QUIET_MILLIS = 13_000;
let brokers, shop;

async function openShop(starting) {
  brokers = (await Promise.allSettled(starting)).flatMap(({ value }) => value ?? []);
  await Promise.all(starting);
  shop = new ShopRun(brokers.flatMap(({ cluster }) => cluster.brokers));
  await shop.open();
  shop.flow();
}

afterEach(async () => {
  await shop?.close();
  for (const broker of brokers) await broker.stop();
});

test('workers that are killed, frozen and added, through quiet spells, bursts, open transactions and a broker that restarts, give the embedded results exactly once', async () => {
  await openShop([startBroker()]);
  const [first, second, third] = [shop.startWorker(), shop.startWorker(), shop.startWorker()];
  await shop.workFor(2000);

  // Its tasks are idle as it dies, and the burst comes while they have no worker.
  await shop.pause();
  await shop.workFor(QUIET_MILLIS);
  shop.signal(first, 'SIGKILL');
  shop.flow(2000);
  await shop.workFor(1500);

  const commit = await shop.holdUp();
  const fourth = shop.startWorker();
  await shop.workFor(QUIET_MILLIS);
  await commit();

  shop.signal(second, 'SIGSTOP');
  await shop.workFor(1500).finally(() => shop.signal(second, 'SIGCONT'));
  await shop.workFor(3000);

  await brokers[0].restart('SIGKILL');
  await shop.workFor(3000);
  shop.signal(fourth, 'SIGKILL');
  shop.startWorker();
  await shop.pause();
  await shop.workFor(QUIET_MILLIS);
  shop.flow(2000);

  shop.signal(third, 'SIGTERM');
  expect(await third.exit).toEqual([0, null]);
  await shop.workFor(500);
  await shop.expectEmbeddedResults();
}, 900_000);

test('on three brokers with three replicas, a leader that is killed changes no result', async () => {
  const ports = await freePorts(6);
  const voters = [0, 1, 2].map((node) => `${node}@127.0.0.1:${ports[2 * node + 1]}`);
  const replicated = ['default', 'offsets.topic', 'transaction.state.log'].map(
    (topics) => `${topics}.replication.factor=3`,
  );
  const settingsOf = (node) => () => [
    `node.id=${node}`,
    `controller.quorum.voters=${voters}`,
    ...replicated,
    'min.insync.replicas=2',
    'transaction.state.log.min.isr=2',
    'transaction.state.log.num.partitions=3',
  ];
  await openShop([0, 1, 2].map((node) => startBroker(settingsOf(node), ports.slice(2 * node))));
  const firstOfState = () =>
    withAdmin(
      shop.cluster,
      async ({ native }) =>
        (await promisify(native.describeTopics).call(native, ['shop-state'], {}))[0].partitions[0],
    );
  const [first] = [shop.startWorker(), shop.startWorker()];
  await shop.workFor(5000);

  const { leader, replicas } = await firstOfState();
  expect(replicas).toHaveLength(3);
  await brokers[leader.id].kill('SIGKILL');
  await until(() =>
    firstOfState().then(
      (now) => now.leader && now.leader.id !== leader.id,
      () => false,
    ),
  );
  await shop.workFor(5000);
  // So state is restored from the new leaders.
  shop.signal(first, 'SIGKILL');
  await shop.workFor(3000);
  await shop.expectEmbeddedResults();
}, 900_000);
