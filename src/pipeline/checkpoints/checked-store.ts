import { invalid } from '../../model/checks';
import { messageOf } from '../../model/step-error';
import type { OpenCheckpointStore } from './store';

/** A store may be the user's own, so its answers are checked, and its errors say what was asked of it. */
export function checkedStore(store: OpenCheckpointStore): OpenCheckpointStore {
  return {
    list: () =>
      orSay('the checkpoints could not be listed', async () => {
        const ids = await store.list();
        if (Array.isArray(ids) && ids.every(Number.isInteger)) return ids;
        throw invalid("what the store's list gives", ids, 'an array of whole numbers');
      }),
    read: (id) =>
      orSay(`checkpoint ${id} could not be read`, async () => {
        const bytes = await store.read(id);
        if (ArrayBuffer.isView(bytes)) return bytes;
        throw invalid("what the store's read gives", bytes, 'a Uint8Array');
      }),
    write: (id, bytes) =>
      orSay(`checkpoint ${id} could not be stored, and the one before it stands`, () =>
        store.write(id, bytes),
      ),
    remove: (id) => orSay(`checkpoint ${id} could not be removed`, () => store.remove(id)),
    close: () => store.close(),
  };
}

async function orSay<T>(problem: string, ask: () => Promise<T>): Promise<T> {
  try {
    return await ask();
  } catch (cause) {
    throw new Error(`${problem}: ${messageOf(cause)}`, { cause });
  }
}
