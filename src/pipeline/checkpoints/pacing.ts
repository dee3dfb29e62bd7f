/** How a checkpoint is cut up, in bytes and in time. */
export interface Pacing {
  /** A part is closed when it has this many. */
  readonly partBytes: number;
  /** How much is written between calls of `breathe`, and of one list at a time. */
  readonly batchBytes: number;
  /** What one more checkpoint in a chain costs besides its bytes, as a file takes a block. */
  readonly overheadBytes: number;
  /** Gives a Promise when it is time to let the event loop turn. */
  breathe(): Promise<void> | undefined;
}

const SLICE_MILLIS = 5;
/** Beside a source that takes turns this long, short ones would hardly get on. */
const LONG_SLICE_MILLIS = 40;

/** It goes by the host's clock, whatever the pipeline's scheduler: this is work, and takes no pipeline time. */
export function defaultPacing(): Pacing {
  let sliceEnd = -Infinity;
  return {
    partBytes: 4 * 2 ** 20,
    batchBytes: 32 * 2 ** 10,
    overheadBytes: 4096,
    breathe() {
      const pausedAt = performance.now();
      if (pausedAt < sliceEnd) return undefined;
      return nextTurn().then(() => {
        const now = performance.now();
        sliceEnd = now + (now - pausedAt < LONG_SLICE_MILLIS ? SLICE_MILLIS : LONG_SLICE_MILLIS);
      });
    },
  };
}

/** Not by a timer where that can be helped, since hidden tabs slow those down and tests fake them. */
function nextTurn(): Promise<void> {
  if (typeof MessageChannel === 'undefined') return new Promise((resolve) => setTimeout(resolve));
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => (port1.close(), resolve());
    port2.postMessage(0);
  });
}
