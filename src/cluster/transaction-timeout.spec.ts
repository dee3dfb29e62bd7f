import { kafkaError } from '../io/kafka/client/native';
import { TransactionTimeout } from './transaction-timeout';

const [large, small] = [1e6, 10].map((size) => [{ topic: 'out', key: null, value: new Uint8Array(size) }]);
const timedOut = kafkaError('commit a transaction', { message: 'timed out', code: -185 });
let timeout;

beforeEach(() => {
  jest.useFakeTimers();
  timeout = new TransactionTimeout({ brokers: [] });
});
afterEach(() => jest.useRealTimers());

const millis = () => timeout.settings['transaction.timeout.ms'];
const overrun = (records) =>
  timeout
    .watch(records, async () => (jest.advanceTimersByTime(millis()), Promise.reject(timedOut)))
    .catch((error) => error);

test('a large transaction that runs out of time gets more, twice, and then ends the worker', async () => {
  expect([await overrun(large), millis()]).toEqual([timedOut, 240_000]);
  await timeout.watch(small, async () => {});
  expect([await overrun(large), millis()]).toEqual([timedOut, 900_000]);
  expect((await overrun(large)).message).toMatch('has run out of time 3 times');
});

test('small ones may time out for as long as the brokers are away', async () => {
  for (let time = 0; time < 5; time++) expect([await overrun(small), millis()]).toEqual([timedOut, 60_000]);
});

test('one that has got through is forgotten', async () => {
  for (let time = 0; time < 5; time++) {
    expect(await overrun(large)).toBe(timedOut);
    await timeout.watch(large, async () => {});
  }
});

test("a longer time that the brokers refuse is no fault of the user's settings", async () => {
  const refusal = kafkaError('begin transactions', { message: 'too long', code: 50 });
  expect(timeout.explain(refusal)).toBe(refusal);
  await overrun(large);
  expect(timeout.explain(refusal).message).toMatch('transaction.max.timeout.ms');
});
