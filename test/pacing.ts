import { Coordinator } from '../src/pipeline/checkpoints/coordinator';

/**
 * Checkpoints that treat a little state as they would a great deal: most are incremental, in several parts, and
 * written a piece at a time, with `breathe` between.
 */
export function piecemeal(checkpoints, breathe = () => undefined, overheadBytes = -1e9) {
  const pacing = { partBytes: 150, batchBytes: 1, overheadBytes, breathe };
  return {
    ...checkpoints,
    coordinate: (host) => new Coordinator(host, { ...checkpoints.coordinate(host).settings, pacing }),
  };
}

/** A store as a user would write it. */
export function mapStore(entries = new Map()) {
  const open = {
    list: async () => [...entries.keys()],
    read: async (id) => entries.get(id),
    write: async (id, bytes) => void entries.set(id, bytes),
    remove: async (id) => void entries.delete(id),
    close: async () => {},
  };
  return { entries, open: async () => open, copy: () => mapStore(new Map(entries)) };
}
