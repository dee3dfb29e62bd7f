// Format 1 held each step's state as one run of bytes. This cuts those into the head and the pieces of today.
// It knows the two formats, and no step.
import type { ClassCoder } from '../../../model/coder';
import type { Head } from '../../../runtime/state-description';
import { Decoder } from '../../../state/bytes/decoder';
import type { Checkpoint, StateShape, StoredState } from '../checkpoint';
import { migrateGrouping } from './groupings';
import { Migration } from './migration';

type Migrate = (migration: Migration, shape: StateShape) => Head;

export function readFormat1(body: Uint8Array, coders: readonly ClassCoder[]): Checkpoint {
  const from = new Decoder(body);
  const drained = from.value<boolean>();
  const steps = from.list(() => {
    const [name, kind, settings] = [from.value<string>(), from.value<string>(), from.value<string>()];
    const [watermark, bytes] = [from.value<number>(), from.value() ? from.blob() : undefined];
    const state =
      bytes && ((shape: StateShape) => migrateState(kind, new Decoder(bytes, coders), coders, shape));
    return { name, kind, settings, meaning: {}, watermark, state };
  });
  return { drained, steps };
}

export function migrateState(
  kind: string,
  from: Decoder,
  coders: readonly ClassCoder[],
  shape: StateShape,
): StoredState {
  const migration = new Migration(from, coders);
  const head = MIGRATIONS[kind]!(migration, shape);
  return { head, stores: migration.finish(), areKept: false };
}

const whole: Migrate = ({ from }) => ({ ...from.value<Head | undefined>() });

const MIGRATIONS: Record<string, Migrate> = {
  input: () => ({}),
  flatten: () => ({}),
  sink: whole,
  replay: whole,
  'Kafka source': whole,
  source: ({ from }) => ({
    taken: from.value(),
    lastArrival: from.value(),
    policy: from.value(),
    position: from.value(),
  }),
  sequence({ from }) {
    const [value, timestamp] = from.value<number[]>();
    return { value, timestamp };
  },
  combine: (migration, shape) => migrateGrouping(migration, shape, true),
  grouping: (migration, shape) => migrateGrouping(migration, shape, false),
  'file grouping': (migration, shape) => ({
    ...migrateGrouping(migration, shape, false),
    labels: migration.from.value(),
  }),
  'stateful step': migrateStateful,
  'side inputs': migrateSides,
  'async step'(migration) {
    const jobs = migration.from.list(() => migration.values(6));
    // It didn't say where bursts end, so all count as one.
    jobs.forEach((job, index) => migration.add(0, job, [index === jobs.length - 1]));
    return {};
  },
  sort(migration) {
    const { from } = migration;
    const waiting = from.list(() => ({ element: migration.values(4), rank: from.value<number>() }));
    for (const { element } of waiting.sort((a, b) => a.rank - b.rank)) migration.add(0, element);
    return {};
  },
  'interval join': (migration) => migrateJoin(migration, ['side', 'key', 'value', 'timestamp', 'owed']),
  'as-of join': (migration) =>
    migrateJoin(migration, ['key', 'value', 'timestamp'], ['key', 'value', 'timestamp', 'windows', 'pane']),
};

function migrateStateful(migration: Migration): Head {
  const { from } = migration;
  const [inputWatermark, horizon, layout] = [from.float(), from.float(), from.value<unknown[]>()];
  const skipScope = (): void => {
    migration.values(1 + layout.length);
    from.each(() => [migration.values(6), migration.rank(), migration.rank()]);
  };
  from.each(() => {
    const window = from.blob(16);
    // Its expiry, which follows from the window.
    from.float();
    from.each(() => migration.add(0, [0], window, migration.bytesOf(skipScope)));
  });
  return { inputWatermark, horizon, layouts: [layout] };
}

function migrateSides(migration: Migration, { storeCount }: StateShape): Head {
  const { from } = migration;
  const ports = readPorts(from, storeCount / 2 + 1);
  for (let store = 0; store < storeCount; store += 2) {
    from.each(() => {
      migration.add(store, [from.float(), from.float()], migration.values(1));
      from.each(() => {
        const [element, pane] = [migration.values(2), migration.values(1)];
        migration.add(store + 1, element, [from.float(), from.float()], pane);
      });
    });
  }
  return { ports };
}

/** Each store's pieces were objects, with these fields. */
function migrateJoin(migration: Migration, ...stores: string[][]): Head {
  const { from } = migration;
  const head = { ports: readPorts(from, 2), combined: from.float() };
  stores.forEach((fields, store) =>
    from.each(() => {
      const piece = from.value<Record<string, unknown>>();
      migration.add(
        store,
        fields.map((field) => piece[field]),
      );
    }),
  );
  return head;
}

function readPorts(from: Decoder, count: number): { reached: number }[] {
  return Array.from({ length: count }, () => ({ reached: from.float() }));
}
