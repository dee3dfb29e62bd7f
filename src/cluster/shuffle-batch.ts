import type { ClassCoder } from '../model/coder';
import { NO_FIRING, type PaneInfo } from '../model/pane';
import { IN_GLOBAL_WINDOW, listWindows, WindowRun, type Windows } from '../model/window';
import type { Receiver } from '../runtime/receiver';
import { Decoder } from '../state/bytes/decoder';
import { Encoder } from '../state/bytes/encoder';
import type { PartialResult } from './pre-combiner';

// Each entry begins with one of these. Windows and a pane stand until the next of their kind.
const END = 0;
const ELEMENT = 1;
const WINDOW_LIST = 2;
const WINDOW_RUN = 3;
const PANE = 4;
const WATERMARK = 5;
const PARTIAL = 6;

/** What one task sends another through one shuffle in one transaction. */
export class ShuffleBatch {
  private readonly out: Encoder;
  private windows: Windows = IN_GLOBAL_WINDOW;
  private pane = NO_FIRING;

  constructor(coders: readonly ClassCoder[]) {
    this.out = new Encoder(coders);
  }

  element(value: unknown, timestamp: number, windows: Windows, pane: PaneInfo): void {
    const { out } = this;
    if (windows !== this.windows) this.setWindows(windows);
    if (pane !== this.pane) {
      out.byte(PANE);
      out.value((this.pane = pane));
    }
    out.byte(ELEMENT);
    out.value(value);
    out.float(timestamp);
  }

  partial({ key, accumulator, count, timestamp }: PartialResult, windows: Windows): void {
    const { out } = this;
    if (windows !== this.windows) this.setWindows(windows);
    out.byte(PARTIAL);
    out.values(key, accumulator);
    out.count(count);
    out.float(timestamp);
  }

  watermark(timestamp: number, idle: boolean): void {
    this.out.byte(WATERMARK);
    this.out.float(timestamp);
    this.out.value(idle);
  }

  finish(): Uint8Array {
    this.out.byte(END);
    return this.out.finish();
  }

  private setWindows(windows: Windows): void {
    const { out } = this;
    this.windows = windows;
    if (windows instanceof WindowRun) {
      out.byte(WINDOW_RUN);
      for (const number of [windows.firstStart, windows.length, windows.size, windows.period])
        out.value(number);
    } else {
      out.byte(WINDOW_LIST);
      out.list(listWindows(windows), (window) => out.window(window));
    }
  }
}

export function unpack(
  bytes: Uint8Array,
  coders: readonly ClassCoder[],
  to: Pick<Receiver<unknown>, 'element' | 'watermark'> & {
    partial(partial: PartialResult, windows: Windows): void;
  },
): void {
  const from = new Decoder(bytes, coders);
  let windows: Windows = IN_GLOBAL_WINDOW;
  let pane = NO_FIRING;
  for (let kind; (kind = from.byte()) !== END;) {
    if (kind === ELEMENT) to.element(from.value(), from.float(), windows, pane);
    else if (kind === PARTIAL)
      to.partial(
        { key: from.value(), accumulator: from.value(), count: from.count(), timestamp: from.float() },
        windows,
      );
    else if (kind === WINDOW_LIST) windows = from.list(() => from.window());
    else if (kind === WINDOW_RUN)
      windows = new WindowRun(from.value(), from.value(), from.value(), from.value());
    else if (kind === PANE) pane = from.value();
    else if (kind === WATERMARK) to.watermark(from.float(), from.value());
    else throw new RangeError(`the shuffle topic holds an entry of the unknown kind ${kind}`);
  }
}
