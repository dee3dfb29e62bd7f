import {
  appendFileSync,
  copyFileSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
  existsSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { toResults, toValues } from 'rxbeam';
import { tailLog } from 'rxbeam/io/log';
import { firstValueFrom, Subscription } from 'rxjs';
import { gate, pass, settled, until } from '../../../test/live-support';
import { check, record } from '../../../test/support';
import { isBadRecord } from '../core/bad-record';
import { logSource } from './tail-log';

let folder, log, readers;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'rxbeam-log-'));
  log = join(folder, 'app.log');
  readers = [];
});
afterEach(async () => {
  for (const reader of readers) await reader.stop();
  rmSync(folder, { recursive: true });
});

const write = (data, path = log) => appendFileSync(path, data);

/** Reads the source by hand: each `poll` lets it look for more until it has nothing new. */
function follow(options = {}, position = undefined) {
  const controller = new AbortController();
  let [now, wake, onSleep, done, failure] = [0];
  const scheduler = {
    now: () => now,
    schedule(work, delay) {
      wake = () => ((now += delay), work());
      onSleep();
      return new Subscription();
    },
  };
  const values = [];
  const reader = { gaps: [], position, stop: () => (controller.abort(), done) };
  const source = logSource('tail', log, { onGap: (message) => reader.gaps.push(message), ...options });
  async function run() {
    for await (const batch of source.read({ position, signal: controller.signal, scheduler })) {
      for (const value of batch.values)
        values.push(isBadRecord(value) ? value.cause.message.replace(log, '!') : value);
      reader.position = JSON.parse(JSON.stringify(batch.position));
    }
  }
  reader.poll = async (rounds = 8) => {
    for (let round = 0; round < rounds && !failure; round++) {
      const asleep = new Promise((resolve) => (onSleep = resolve));
      if (done) wake();
      else done = run().catch((error) => ((failure = error), onSleep()));
      await asleep;
    }
    if (failure) throw failure;
    return values.splice(0);
  };
  readers.push(reader);
  return reader;
}

async function rotate(how) {
  for (let index = 9; index > 0; index--)
    if (existsSync(`${log}.${index}`)) renameSync(`${log}.${index}`, `${log}.${index + 1}`);
  // File times are coarse, and real rotations are not a moment apart.
  await pass(12);
  (how === 'rename' ? renameSync : copyFileSync)(log, `${log}.1`);
  writeFileSync(log, '');
  await pass(12);
}

test('waits for the file, then parses and stamps its lines', async () => {
  const first = firstValueFrom(
    tailLog(log, { every: 5, parse: JSON.parse, timestamp: ({ at }) => at }).pipe(toResults()),
  );
  await pass(20);
  write('{"at":7}\n');
  expect(await first).toMatchObject({ value: { at: 7 }, timestamp: 7 });
});

test.each([
  ['utf-8', false],
  ['utf-8', true],
  ['utf-16le', true],
  ['utf-16be', true],
  ['utf-16le', false],
  ['utf-16be', false],
])('reads %s (marked: %s) a byte at a time, restarting after each', async (encoding, addBOM) => {
  const lines = [];
  let position;
  for (const byte of iconv.encode('aé😀\r\n\r\n\u0a0d\u0d0a\rc\nhalf', encoding, { addBOM })) {
    write(Uint8Array.of(byte));
    const reader = follow({ skipBlank: false }, position);
    lines.push(...(await reader.poll(1)));
    ({ position } = reader);
  }
  expect(lines).toEqual(['aé😀', '', '\u0a0d\u0d0a', 'c']);
});

test('a code page needs its option, and a wrong byte is never replaced', async () => {
  write(Buffer.from('ok\n\n5\x80\n\x81\na\0b\n', 'latin1'));
  expect(await follow().poll()).toEqual([
    'ok',
    expect.stringMatching(/^!:3: it is not valid utf-8. Set encoding/),
    expect.stringMatching(/^!:4: /),
    expect.stringMatching(/^!:5: it holds a NUL/),
  ]);
  expect(await follow({ encoding: 'windows-1252' }).poll()).toEqual([
    'ok',
    '5€',
    expect.stringMatching(/^!:4: it is not valid windows-1252/),
    'a\0b',
  ]);
});

test('a line that is too long is refused before it ends, and only once', async () => {
  write(`${'a'.repeat(100_000)}\n${'b'.repeat(100_001)}`);
  const reader = follow({ maxRecordSize: 100_000, parse: (line) => line.length });
  expect(await reader.poll()).toEqual([100_000, '!:2: it is longer than 100000 bytes. Raise maxRecordSize']);
  write('bbb\nc\n');
  expect(await follow({}, reader.position).poll()).toEqual(['c']);
});

test.each(['utf-8', 'utf-16le'])(
  "from: 'end' begins with the line that is being written, in %s",
  async (encoding) => {
    write(iconv.encode('old\r\nha', encoding, { addBOM: true }));
    const reader = follow({ from: 'end' });
    expect(await reader.poll()).toEqual([]);
    write(iconv.encode('lf\r\n', encoding));
    expect([await reader.poll(), await follow({ from: 'end' }, reader.position).poll()]).toEqual([
      ['half'],
      [],
    ]);
  },
);

test('a renamed file is finished first, with what its writer still adds', async () => {
  write('1\n');
  const reader = follow();
  await reader.poll();
  await rotate('rename');
  write('2\n', `${log}.1`);
  expect(await reader.poll()).toEqual(['2']);
  write('3\nunended', `${log}.1`);
  write('4\n');
  expect([await reader.poll(), reader.gaps]).toEqual([['3', 'unended', '4'], []]);
});

test('sees a truncation even when the file has grown back under the same heading', async () => {
  const heading = `${'#'.repeat(2000)}\n`;
  write(`${heading}1\n`);
  const reader = follow({ parse: (line) => line[0] });
  await reader.poll();
  write('2\n');
  await rotate('copy');
  write(`${heading}3\n4\n`);
  expect([await reader.poll(), reader.gaps]).toEqual([['2', '#', '3', '4'], []]);
});

test('reads the copy of a log that is truncated while it waits its turn', async () => {
  write('');
  const reader = follow();
  await reader.poll(1);
  write('1\n');
  await rotate('copy');
  write('2\n');
  expect(await reader.poll(1)).toEqual(['1']);
  await rotate('copy');
  write('3\n');
  expect([await reader.poll(), reader.gaps]).toEqual([['2', '3'], []]);
});

test('skips the hole of a writer that keeps its offset, and tells of a truncation with no copy', async () => {
  write('first\n');
  const reader = follow();
  await reader.poll();
  truncateSync(log, 0);
  truncateSync(log, 70_000);
  write('second\n');
  expect([await reader.poll(), reader.gaps]).toEqual([['second'], [expect.stringContaining('after byte 6')]]);
});

test('no line is lost or repeated, whatever the order of writes, rotations, polls and restarts', () =>
  check(
    fc.asyncProperty(
      fc.constantFrom('rename', 'copy'),
      fc.array(fc.constantFrom('write', 'write', 'rotate', 'poll', 'restart'), {
        maxLength: 14,
        size: 'max',
      }),
      async (how, actions) => {
        for (const name of readdirSync(folder)) rmSync(join(folder, name));
        write('');
        let reader = follow();
        const [written, read] = [[], await reader.poll(1)];
        for (const action of actions) {
          if (action === 'write') write(`${written.push(String(written.length + 1))}\n`);
          if (action === 'rotate') await rotate(how);
          if (action === 'poll') read.push(...(await reader.poll(1)));
          if (action !== 'restart') continue;
          await reader.stop();
          expect(reader.gaps).toEqual([]);
          reader = follow({}, reader.position);
        }
        expect([[...read, ...(await reader.poll(12))], reader.gaps]).toEqual([written, []]);
        await reader.stop();
      },
    ),
    40,
  ));

test('resumes through dated names, leaves other logs alone, and tells of a compressed file', async () => {
  log = join(folder, 'web1.log');
  write('1\n');
  const before = follow();
  await before.poll();
  write('2\n');
  renameSync(log, join(folder, 'web1-2026-01-01.log'));
  [
    'web1-2026-01-02.log.gz',
    'web1-2026-01-03.log',
    'web10-2026-01-03.log',
    'web1-errors.log',
    'web1.log',
  ].forEach((name, index) => {
    write(`${name}\n`, join(folder, name));
    utimesSync(join(folder, name), new Date(), Date.now() / 1000 + index + 1);
  });
  const reader = follow({}, before.position);
  expect(await reader.poll()).toEqual(['2', 'web1-2026-01-03.log', 'web1.log']);
  expect(reader.gaps).toEqual([expect.stringContaining('web1-2026-01-02.log.gz are skipped')]);
});

test('tells when the file of its position is gone, and follows a link that moves', async () => {
  write('1\n');
  const before = follow();
  await before.poll();
  await before.stop();
  rmSync(log);
  const point = (name) => (
    write(`${name}\n`, join(folder, name)),
    rmSync(log, { force: true }),
    symlinkSync(name, log)
  );
  point('day-1');
  const reader = follow({}, before.position);
  expect([await reader.poll(), reader.gaps.length]).toEqual([['day-1'], 1]);
  point('day-2');
  expect(await reader.poll()).toEqual(['day-2']);
});

test('reads no faster than the steps after it', async () => {
  write('0123456789\n'.repeat(30_000));
  let parsed = 0;
  const slow = gate();
  const seen = record(tailLog(log, { parse: () => ++parsed }).pipe(slow.operator, toValues()));
  await until(() => parsed > 0);
  expect(await settled(() => parsed)).toBeLessThan(7000);
  slow.open();
  await until(() => seen.values.length === 30_000);
  seen.subscription.unsubscribe();
});

test('refuses what it cannot follow', async () => {
  expect(() => tailLog('')).toThrow('tailLog: path must be');
  expect(() => tailLog(log, { encoding: 'utf-32' })).toThrow('encoding must be UTF-8, UTF-16 or a code page');
  expect(() => tailLog(log, { every: 0 })).toThrow('every must be at least 1 ms');
  await expect(firstValueFrom(tailLog(folder).pipe(toValues()))).rejects.toThrow('is not a plain file');
  write(iconv.encode('a\n', 'utf-32le', { addBOM: true }));
  await expect(follow().poll()).rejects.toThrow('is in UTF-32');
});
