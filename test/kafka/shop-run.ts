// Runs the shop in worker processes, on default settings, while a spec does them harm.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { runPipeline } from 'rxbeam';
import { confluentClient } from '../../src/io/kafka/client/confluent';
import { OUTPUTS, shop } from './shop';
import { createTopic, openTransaction, outbound, produce, readAll, until } from './support';

const PARTITIONS = 6;
const PAGES = 17;
const PATIENCE = 180_000;
const name = 'shop';
const sizeOf = (results) => Object.values(results).flat().length;

export class ShopRun {
  workers = new Set();
  children = [];
  id = 0;

  constructor(brokers) {
    this.cluster = { brokers, config: { log_level: 0 } };
  }

  async open() {
    const { cluster } = this;
    for (const topic of ['views', 'orders']) await createTopic(cluster, `${name}-${topic}`, PARTITIONS);
    for (const topic of OUTPUTS)
      for (const prefix of [name, 'embedded']) await createTopic(cluster, `${prefix}-${topic}`);
    const titles = Array.from({ length: PAGES }, (_, page) => ({
      key: `/page/${page}`,
      value: `Page ${page}`,
    }));
    await produce(cluster, await createTopic(cluster, `${name}-titles`), titles);
    this.producer = await (await confluentClient(cluster)).producer();
  }

  async close() {
    for (const child of this.children) child.kill('SIGKILL');
    await this.pause?.().catch(() => {});
    await this.producer?.close();
  }

  startWorker() {
    const child = fork(`${__dirname}/shop-worker.ts`, [JSON.stringify({ cluster: this.cluster, name })], {
      execArgv: ['--import', 'tsx'],
    });
    const worker = { child, partitions: [], retries: [], exit: once(child, 'exit') };
    child.on('message', (report) => Object.assign(worker, report));
    this.children.push(child);
    this.workers.add(worker);
    return worker;
  }

  signal(worker, signalName) {
    worker.child.kill(signalName);
    this.workers[signalName === 'SIGCONT' ? 'add' : 'delete'](worker);
  }

  /** Waits until the running workers have the tasks between them, and each has some, and lets them work. */
  async workFor(millis) {
    await until(() => {
      for (const { child } of this.workers) expect(child.exitCode).toBeNull();
      const shares = [...this.workers].map(({ partitions }) => partitions);
      return shares.every((share) => share.length > 0) && shares.flat().sort().join('') === '012345';
    }, PATIENCE);
    await sleep(millis);
  }

  /** Up to 400 ms out of order. A fifth are orders. */
  events(count) {
    return Array.from({ length: count }, () => {
      const id = ++this.id;
      const mixed = Math.imul(id, 0x9e3779b1) >>> 8;
      const value = JSON.stringify({
        id,
        page: `/page/${mixed % PAGES}`,
        at: 10_000 + id * 10 - (mixed % 401),
      });
      return outbound(`${name}-${id % 5 ? 'views' : 'orders'}`, [{ key: `user-${mixed % 41}`, value }])[0];
    });
  }

  /** Sends a burst, and then a steady flow until `pause`. */
  flow(burst = 15) {
    let isPaused = false;
    const sending = (async () => {
      for (let count = burst; !isPaused; count = await sleep(100, 15))
        await this.producer.send(this.events(count));
    })();
    this.pause = () => ((isPaused = true), sending);
  }

  /** Holds some partitions up behind a transaction, and gives the function that commits it. */
  async holdUp() {
    await this.pause();
    const commit = await openTransaction(this.cluster, this.events(4));
    this.flow();
    return commit;
  }

  /** Moves the watermark past every event, stops the workers, and compares their results with those of one process. */
  async expectEmbeddedResults() {
    await this.pause();
    const value = JSON.stringify({ isHeartbeat: true, at: 100_000 + this.id * 10 });
    const heartbeats = Array.from({ length: PARTITIONS }, (_, partition) => ({ partition, value }));
    await this.producer.send(
      ['views', 'orders'].flatMap((topic) => outbound(`${name}-${topic}`, heartbeats)),
    );
    await runPipeline(shop(this.cluster, name, 'embedded', { until: 'end' })).done;
    const expected = await this.resultsIn('embedded');
    for (const topic of OUTPUTS) expect(expected[topic].length).toBeGreaterThan(100);
    await until(async () => sizeOf(await this.resultsIn(name)) >= sizeOf(expected), 90_000).catch(() => {});
    for (const worker of this.workers) {
      this.signal(worker, 'SIGTERM');
      expect(await worker.exit).toEqual([0, null]);
    }
    expect(await this.resultsIn(name)).toEqual(expected);
  }

  async resultsIn(prefix) {
    const results = {};
    for (const topic of OUTPUTS) {
      const records = await readAll(this.cluster, `${prefix}-${topic}`);
      results[topic] = records
        .map(({ key, value, headers }) => `${key} ${headers[0].window} ${value}`)
        .sort();
    }
    return results;
  }
}
