// What every database must do under checkpoints. SQLite's spec runs it too, without a server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { create, memoryStore, onDropped, withEventTime } from 'rxbeam';
import { readFrom } from 'rxbeam/io';
import { readSql, writeSql } from 'rxbeam/io/sql';
import { NEVER, Subject } from 'rxjs';
import { pass, settled, until } from '../live-support';
import { runWith, storedState, storeHolding } from '../stored-state';
import { all, numbered, run, write } from './sql-contract';

/** Calls `chance` before and after each of these methods. */
function interrupted(target, names, chance) {
  const wrap =
    (name) =>
    async (...given) => {
      await chance();
      const result = await target[name](...given);
      await chance();
      return result;
    };
  return { ...target, ...Object.fromEntries(names.map((name) => [name, wrap(name)])) };
}

const interruptedStore = (store, chance) => ({
  open: async () => interrupted(await store.open(), ['write', 'remove'], chance),
});

const interruptedDatabase = (db, chance) => ({
  ...db,
  async connect(signal) {
    const connection = await db.connect(signal);
    const transaction = (work) =>
      connection.transaction((each) => work(interrupted(each, ['execute'], chance)));
    return interrupted({ ...connection, transaction }, ['transaction'], chance);
  },
});

export function sqlCheckpoints({ open, source, kills }) {
  let db, table, commitTable, store;
  let count = 0;
  const make = (columns) => run(db, `CREATE TABLE ${table} (${columns})`);
  const rows = () => all(readSql(db, `SELECT * FROM ${table} ORDER BY 1`));
  const tokens = () =>
    all(readSql(db, `SELECT token FROM ${commitTable} ORDER BY 1`, { parse: ({ token }) => token }));
  const sink = (options = {}) => writeSql(db, { table, commitTable, ...options });
  const idle = (options) => NEVER.pipe(withEventTime(), sink(options));
  const holding = (prepared, isLast = false) =>
    storeHolding('writeSql', 'sink', {
      prepared: { table: db.dialect.quote(commitTable), ...prepared },
      isLast,
    });
  async function fed(options = {}, into = store) {
    const input = new Subject();
    const pipeline = runWith(into, input.pipe(withEventTime(), sink(options)));
    await pipeline.started;
    return Object.assign(pipeline, {
      commit: (...given) => (given.forEach((row) => input.next(row)), pipeline.checkpoint()),
    });
  }
  beforeEach(() => {
    [db, store] = [open(), memoryStore()];
    [table, commitTable] = [`exact_${count}`, `commits_${count++}`];
  });
  afterEach(() => jest.restoreAllMocks());

  test('each row is written once, wherever a crash comes, and another in the restart', async () => {
    await make('id int');
    async function attempt(crashAt) {
      let chances = 0;
      const chance = () => {
        if (++chances < crashAt) return;
        void pipeline.cancel();
        throw new Error('crash');
      };
      const pairs = readFrom({
        name: 'pairs',
        bounded: true,
        async *read({ position = 0 }) {
          for (; position < 8; position += 2) {
            yield { values: [{ id: position }, { id: position + 1 }], position: position + 2 };
            if (position < 6) await pipeline.checkpoint();
          }
        },
      });
      const crashing = writeSql(interruptedDatabase(db, chance), { table, commitTable });
      const pipeline = runWith(interruptedStore(store, chance), pairs.pipe(crashing));
      await pipeline.done;
      return chances >= crashAt;
    }
    let point = 0;
    for (let crashed = true; crashed; store = memoryStore()) {
      crashed = await attempt(++point);
      await attempt(1 + (point % 13));
      await attempt(Infinity);
      expect([point, await rows()]).toEqual([point, numbered(8)]);
      await run(db, `DELETE FROM ${table}`);
    }
    expect(point).toBeGreaterThan(45);
  }, 120_000);

  test('a process that is killed again and again writes each row once', async () => {
    await make('id int, padding text');
    const folder = mkdtempSync(join(tmpdir(), 'rxbeam-kills-'));
    const total = 400 * (kills + 1);
    const code = `
      import { checkpointTo, create, runPipeline, toValues } from './src/index.ts';
      import { folderStore } from './src/io/folder-store/index.ts';
      import * as sql from './src/io/sql/index.ts';
      import { tap } from 'rxjs';
      const ids = Array.from({ length: ${total} }, (_, id) => id);
      const sink = sql.writeSql(sql.${source()}, { table: '${table}', bufferSize: 20, row: (id) => ({ id, padding: 'x'.repeat(500) }) });
      await runPipeline(create(ids).pipe(sink, toValues(), tap(console.log)), { checkpoints: checkpointTo(folderStore(process.argv[1])) }).done;`;
    try {
      for (let round = 0; round <= kills; round++) {
        const child = spawn(process.execPath, ['--import=tsx', '--input-type=module', '-e', code, folder], {
          stdio: ['ignore', 'pipe', 'inherit'],
        });
        if (round < kills)
          child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), (round * 5) % 13));
        const [status, signal] = await once(child, 'exit');
        expect(round === 0 ? signal : (status ?? 0)).toBe(round === 0 ? 'SIGKILL' : 0);
      }
    } finally {
      rmSync(folder, { recursive: true });
    }
    expect(await all(readSql(db, `SELECT id FROM ${table} ORDER BY 1`))).toEqual(numbered(total));
  }, 120_000);

  test('sinks that share the commit table keep two tokens each, and a torn checkpoint loses nothing', async () => {
    await make('id int');
    const [one, other] = await Promise.all([fed(), fed({}, memoryStore())]);
    for (let id = 0; id < 10; id += 2) await Promise.all([one.commit({ id }), other.commit({ id: id + 1 })]);
    expect([await rows(), (await tokens()).length, one.seen]).toEqual([
      numbered(10),
      4,
      Array(5).fill({ rows: 1 }),
    ]);
    await Promise.all([one.cancel(), other.cancel()]);
    const opened = await store.open();
    await opened.write(5, new Uint8Array(3)).then(opened.close);
    jest.spyOn(console, 'warn').mockImplementation();
    const again = await fed();
    await again.commit({ id: 10 });
    await again.suspend();
    expect(await rows()).toEqual(numbered(11));
  });

  test('what is stored keeps its form, and is committed once', async () => {
    await make('id int, doc text');
    const pipeline = await fed();
    const doc = { a: 1 };
    await pipeline.commit({ id: 0, doc });
    await pipeline.cancel();
    expect([await storedState(store, 'writeSql')]).toEqual([
      {
        prepared: {
          table: db.dialect.quote(commitTable),
          tokens: await tokens(),
          rows: [
            [
              ['id', 'doc'],
              [0, '{"a":1}'],
            ],
          ],
        },
        isLast: false,
      },
    ]);
    for (const reports of [[{ rows: 1 }], []]) {
      const restored = runWith(
        await holding({
          tokens: ['a', 'b', 'c'],
          rows: [
            [
              ['id', 'doc'],
              [1, 'x'],
            ],
          ],
        }),
        idle(),
      );
      await restored.suspend();
      expect(restored.seen).toEqual(reports);
    }
    expect((await rows()).map(({ id }) => id)).toEqual([0, 1]);
  });

  test('restored rows are written once even if the sink has changed', async () => {
    await make('id int');
    await (await fed()).suspend();
    const prepared = { tokens: ['a'], rows: [[['id'], [0]]] };
    for (const changed of [false, `${commitTable}_new`])
      await runWith(await holding(prepared), idle({ commitTable: changed })).suspend();
    const own = writeSql(db, { statement: `DELETE FROM ${table}`, parameters: () => [], commitTable });
    await expect(
      runWith(await holding({ ...prepared, tokens: ['b'] }), NEVER.pipe(withEventTime(), own)).done,
    ).rejects.toThrow('are for a table');
    expect(await rows()).toEqual(numbered(1));
  });

  test("a finished sink's tokens go after 30 days, and a restart that is later still warns", async () => {
    await make('id int');
    await runWith(store, create(numbered(1)).pipe(sink())).done;
    const live = await fed({}, memoryStore());
    await live.commit({ id: 1 }).then(() => live.cancel());
    expect(await tokens()).toHaveLength(2);
    const ended = Date.now();
    jest.spyOn(Date, 'now').mockReturnValue(ended + 31 * 86_400_000);
    await runWith(memoryStore(), idle()).suspend();
    expect(await tokens()).toHaveLength(1);
    const warn = jest.spyOn(console, 'warn').mockImplementation();
    await runWith(await holding({ tokens: ['a'], rows: [[['id'], [2]]], ended }, true), idle()).done;
    expect([await rows(), warn.mock.calls]).toEqual([
      numbered(3),
      [[expect.stringContaining('may be there already')]],
    ]);
  });

  test('a refused row says how to go on, and that works', async () => {
    await make('id int CHECK (id <> 1)');
    const dropped = [];
    const job = (options) =>
      runWith(
        store,
        create(numbered(3)).pipe(
          sink(options),
          onDropped(({ value }) => dropped.push(value)),
        ),
      ).done;
    for (let start = 0; start < 2; start++)
      await expect(job()).rejects.toMatchObject({
        element: { id: 1 },
        message: expect.stringContaining("onError: 'drop'"),
      });
    expect(await rows()).toEqual([]);
    await job({ onError: 'drop' });
    expect([await rows(), dropped]).toEqual([[{ id: 0 }, { id: 2 }], [{ id: 1 }]]);
  });

  test('a dropped row is its own element, and a value that no database takes never reaches the checkpoint', async () => {
    await make('id int CHECK (id <> 1)');
    const dropped = [];
    const given = [0, 1, [new Map()], () => {}, new URL('a:b')];
    const dropping = sink({ row: (id) => ({ id }), onError: 'drop' });
    await runWith(
      store,
      create(given).pipe(
        dropping,
        onDropped(({ value }) => dropped.push(value)),
      ),
    ).done;
    expect([await rows(), dropped]).toEqual([numbered(1), [...given.slice(2), 1]]);
  });

  test('rows that can never be written can be given up', async () => {
    const job = () => runWith(store, create(numbered(2)).pipe(sink())).done;
    const { message } = await job().catch((error) => error);
    await run(db, message.split('run: ')[1]);
    expect((await job()).state).toBe('done');
    await make('id int');
    await expect(runWith(memoryStore(), idle({ commitTable: table })).done).rejects.toThrow(
      'Name another as commitTable',
    );
  });

  test("an upsert is written at once, and the user's own statement with the checkpoint", async () => {
    await make('id int PRIMARY KEY');
    const upserts = new Subject();
    const direct = runWith(
      memoryStore(),
      upserts.pipe(withEventTime(), writeSql(db, { table, upsertOn: 'id' })),
    );
    await direct.started.then(() => upserts.next({ id: 0 }));
    await until(() => direct.seen.length > 0);
    await direct.cancel();
    const statement = `UPDATE ${table} SET id = id + ${db.dialect.placeholder(0)}`;
    const input = new Subject();
    const job = () =>
      runWith(
        store,
        input.pipe(withEventTime(), writeSql(db, { statement, parameters: (n) => [n], commitTable })),
      );
    const first = job();
    await first.started.then(() => (input.next(5), pass(20)));
    expect(await rows()).toEqual([{ id: 0 }]);
    await first.suspend();
    await job().suspend();
    expect(await rows()).toEqual([{ id: 5 }]);
  });

  test('a fast source waits for a slow store', async () => {
    await make('id int');
    let [read, release] = [0, undefined];
    const gate = new Promise((resolve) => (release = resolve));
    const fast = create(numbered(1000), { timestamp: () => ++read });
    const pipeline = runWith(
      interruptedStore(store, () => gate),
      fast.pipe(sink({ bufferSize: 100, batchSize: 10 })),
    );
    await until(() => read > 100);
    expect(await settled(() => read)).toBe(200);
    release();
    await pipeline.done;
    expect([await rows(), pipeline.seen]).toEqual([numbered(1000), Array(10).fill({ rows: 100 })]);
  });

  test('a query that is restored in mid-read is refused, unless it is replayable', async () => {
    await make('id int');
    await write(db, numbered(9), { table });
    let first;
    const parse = ({ id }) => (id === 3 && void first.suspend(), id);
    const query = (options) =>
      readSql(db, `SELECT id FROM ${table} ORDER BY id`, { fetchSize: 2, parse, ...options });
    await (first = runWith(store, query())).done;
    await expect(runWith(store, query()).done).rejects.toThrow(/counted twice.*replayable: true/);
    const second = runWith(store, query({ replayable: true }));
    await second.done;
    expect([first.seen.length < 9, [...first.seen, ...second.seen]]).toEqual([true, [...Array(9).keys()]]);
  });
}
