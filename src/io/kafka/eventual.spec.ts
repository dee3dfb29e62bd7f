import { answered } from './eventual';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test('a format that never answers is an error that names its step', async () => {
  const outcome = answered('out', [1, new Promise(() => {})]).catch(String);
  await jest.advanceTimersByTimeAsync(60_000);
  expect(await outcome).toBe('Error: out: an asynchronous format has not answered in 60 seconds');
});

test('one that answers leaves no timer', async () => {
  expect(await answered('out', [1, Promise.resolve(2)])).toEqual([1, 2]);
  await jest.advanceTimersByTimeAsync(0);
  expect(jest.getTimerCount()).toBe(0);
});
