import { create, FixedWindows, mapElements, memoryStore, onDropped, windowInto, withEventTime } from 'rxbeam';
import { writeFiles } from 'rxbeam/io/files';
import { Subject } from 'rxjs';
import { fileJobs, INPUT } from '../../../../test/file-jobs';
import { all, lineEncoder, scratchFolder, until } from '../../../../test/files';
import { memoryDisk, startOn } from '../../../../test/interruptions';

let disk, store, warn;
beforeEach(() => {
  [disk, store] = [memoryDisk(INPUT), memoryStore()];
  warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
});
afterEach(() => warn.mockRestore());

const write = ({ prefix = 'memory://out/a', encoder = lineEncoder, ...options } = {}) =>
  writeFiles(prefix, encoder, { fileSystems: disk.fileSystems, ...options });
const temporaries = () => disk.names().filter((name) => name.endsWith('.tmp'));
const published = () => Object.entries(disk.texts()).flatMap(([name, text]) => (name[0] === '.' ? [] : text));
const tens = () => windowInto(FixedWindows.of(10));

/** Starts a run, and gives it numbers. */
async function feed(numbers, steps = [write()], options = {}, on = store) {
  const source = new Subject();
  const pipeline = startOn(
    on,
    source.pipe(withEventTime({ timestamp: Number, bounded: true }), ...steps),
    options,
  );
  await pipeline.started;
  numbers.forEach((number) => source.next(number));
  return Object.assign(pipeline, { finish: () => (source.complete(), pipeline.done) });
}

async function damageNewest() {
  const open = await store.open();
  const id = Math.max(...(await open.list()));
  await open.write(id, (await open.read(id)).subarray(0, 20));
  await open.close();
}

/** Stores a checkpoint with the pane of 1 and 2, and fails to publish it. */
async function prepareOnly() {
  disk.onCall = (method) => {
    if (method === 'rename') throw new Error('offline');
  };
  await expect((await feed([1, 2, 11], [tens(), write()])).suspend()).rejects.toThrow(
    /can't write .*: offline/,
  );
  disk.onCall = () => {};
}

describe('a pane', () => {
  test('is published by the next checkpoint, and not before', async () => {
    const pipeline = await feed([1, 2, 11], [tens(), write()]);
    await until(() => Object.values(disk.texts())[0] === '1\n2\n');
    expect([published(), pipeline.reports]).toEqual([[], []]);
    await pipeline.checkpoint();
    expect([published(), temporaries(), pipeline.reports]).toMatchObject([['1\n2\n'], [], [{ records: 2 }]]);
    await pipeline.cancel();
  });

  test('that is prepared outlasts a failure, and is published at the next start', async () => {
    await prepareOnly();
    await (await feed([12], [tens(), write()])).finish();
    expect([published(), temporaries(), warn.mock.calls]).toEqual([['1\n2\n', '11\n12\n'], [], []]);
  });

  test('whose file has gone is not written again, and is warned of', async () => {
    await prepareOnly();
    disk.files.delete(`memory://out/${temporaries()[0]}`);
    await (await feed([], [tens(), write()])).finish();
    expect([published(), warn.mock.calls]).toEqual([
      ['11\n'],
      [[expect.stringMatching(/can't find memory:\/\/out\/a-1970.* rows are lost/)]],
    ]);
  });

  test.each([{ shards: 2 }, { keyOf: String }])("that is open can't change to %p", async (options) => {
    await (await feed([1], [tens(), write()])).suspend();
    await expect(feed([], [tens(), write(options)])).rejects.toThrow(
      /shards: 1, but now has .*Change it back/,
    );
  });
});

describe('an unwindowed stream', () => {
  test('has a checkpoint that does not grow with its segments', async () => {
    const pipeline = startOn(
      store,
      create(Array.from({ length: 60_000 }, (_, n) => `row ${n}`)).pipe(write()),
    );
    const sizes = [];
    while (pipeline.state === 'running')
      await pipeline.checkpoint().then(
        ({ bytes }) => sizes.push(bytes),
        () => {},
      );
    await pipeline.done;
    expect([sizes.length > 3, Math.max(...sizes) < 800]).toEqual([true, true]);
    expect(published()).toEqual([Array.from({ length: 60_000 }, (_, n) => `row ${n}\n`).join('')]);
  });

  test('may change its names and shards between runs', async () => {
    await (await feed([1, 2, 3])).suspend();
    await (await feed([4], [write({ suffix: '.txt', keyOf: (n) => n % 2 })])).finish();
    expect(disk.texts()).toEqual({ 'a-0-00000-of-00001.txt': '2\n4\n', 'a-1-00000-of-00001.txt': '1\n3\n' });
  });

  test('has every shard, even with no rows', async () => {
    await (await feed([], [write({ shards: 2 })])).suspend();
    await (await feed([], [write({ shards: 2 })])).finish();
    expect(disk.texts()).toEqual({ 'a-00000-of-00002': '', 'a-00001-of-00002': '' });
  });

  test('tells a row that the encoder refuses, which a later run may drop', async () => {
    const encoder = () => ({ encode: (n) => (n === 2 ? n.no.such : `${n}\n`), end() {} });
    await (await feed([1, 2, 3], [write({ encoder })])).suspend();
    await expect((await feed([], [write({ encoder })])).finish()).rejects.toThrow('writeFiles');
    const handler = jest.fn();
    await (await feed([], [write({ encoder, onError: 'drop' }), onDropped(handler)])).finish();
    expect([Object.values(disk.texts()), handler.mock.calls]).toMatchObject([
      ['1\n3\n'],
      [[{ value: 2, timestamp: 2 }]],
    ]);
  });

  test('of instances needs their coder', async () => {
    const steps = [mapElements((n) => new URL(`x:${n}`)), write()];
    await expect((await feed([1], steps)).suspend()).rejects.toThrow(
      /writeFiles: .* URL, which needs a coder/,
    );
    const coder = {
      id: 'url',
      encode: (url) => Buffer.from(url.href),
      decode: (bytes) => new URL(`${Buffer.from(bytes)}`),
    };
    await (await feed([1], steps, { coders: [[URL, coder]] })).suspend();
    await (await feed([2], steps, { coders: [[URL, coder]] })).finish();
    expect(published()).toEqual(['x:1\nx:2\n']);
  });

  test.each([
    ['has gone', (path) => disk.files.delete(path)],
    ['has changed in size', (path) => disk.files.set(path, disk.files.get(path).subarray(1))],
    ['is damaged', (path) => disk.files.get(path)[10]++],
    ['is damaged', (path) => disk.files.get(path).fill(0)],
  ])('fails if a segment %s', async (fault, spoil) => {
    await (await feed([1, 2])).suspend();
    spoil(`memory://out/${temporaries()[0]}`);
    await expect((await feed([3])).finish()).rejects.toThrow(`${fault}, and the checkpoint needs the rows`);
    expect(published()).toEqual([]);
  });

  test("may take longer than a checkpoint's timeout to encode, but not to hang", async () => {
    jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick'] });
    try {
      const slow = (seconds) => () => ({
        encode: String,
        end: () => void jest.advanceTimersByTime(seconds * 1000),
      });
      await (await feed([1], [write({ shards: 4, encoder: slow(40) })])).finish();
      expect(published().sort()).toEqual(['', '', '', '1']);
      const hung = await feed([1], [write({ encoder: slow(61) })], {}, memoryStore());
      await expect(hung.finish()).rejects.toThrow('a checkpoint has waited 60000 ms for writeFiles');
    } finally {
      jest.useRealTimers();
    }
  });
});

describe('a start', () => {
  const folder = scratchFolder();

  test("removes its own strays, and nobody else's", async () => {
    const sink = (name, options) => [write({ prefix: folder.at(name), ...options })];
    for (const other of [sink('ab'), sink('a', { suffix: '.x' }), sink('a', { name: 'other' })])
      await (await feed([9], other, {}, memoryStore())).suspend();
    folder.put({ '.rxbeam-0c7a1f3e-55aa-4b1c-9d00-3f2e1a0b9c8d.tmp': 'of a run without checkpoints' });
    const others = folder.names();
    await (await feed([1], sink('a'))).suspend();
    const own = folder.names().find((name) => !others.includes(name));
    folder.put({ [own.replace('-0.tmp', '-1.tmp')]: 'torn', [own.replace('-rows-0', '-7')]: 'torn' });
    await (await feed([2], sink('a'))).finish();
    expect([others.length, folder.names()]).toEqual([4, [...others, 'a-00000-of-00001']]);
    expect(folder.texts()['a-00000-of-00001']).toBe('1\n2\n');
  });

  test.each(['late panes', 'shards'])(
    'from the checkpoint before a damaged one loses nothing: %s',
    async (job) => {
      const plain = memoryDisk(INPUT);
      await all(fileJobs[job](plain));
      for (const stop of [8, 25]) {
        const pipeline = startOn(store, fileJobs[job](disk));
        let reads = 0;
        disk.onCall = (method) => method === 'decode' && ++reads === stop && pipeline.suspend();
        expect((await pipeline.done).state).toBe('suspended');
      }
      await damageNewest();
      await startOn(store, fileJobs[job](disk)).done;
      expect([disk.texts(), warn.mock.calls]).toEqual([
        plain.texts(),
        [[expect.stringContaining('is damaged')]],
      ]);
    },
  );

  test('from before the shards were published fails, and leaves them', async () => {
    await (await feed([1])).suspend();
    const pipeline = await feed([2]);
    disk.onCall = (method) => method === 'rename' && pipeline.cancel();
    await pipeline.finish();
    await damageNewest();
    await expect((await feed([2])).finish()).rejects.toThrow('has gone, and the checkpoint needs the rows');
    expect(disk.texts()).toEqual({ 'a-00000-of-00001': '1\n2\n' });
  });
});
