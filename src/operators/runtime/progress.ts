import { NOBODY } from './fan-out';
import type { Receiver } from './stream';

/**
 * A step's output watermark. A watermark can follow every element, so this is one class for all kinds
 * of step, which V8 handles several times faster, and it goes past steps that would only hand it on.
 */
export class Progress {
  watermark = -Infinity;
  idle = false;
  /** The input watermark for which the step is waiting. */
  awaited = Infinity;
  private receiver: Receiver<never> = NOBODY;
  private onward: Progress | undefined = undefined;

  connect(receiver: Receiver<never>): void {
    this.receiver = receiver;
    this.onward = receiver.passesWatermarksTo?.();
  }

  advance(timestamp: number, idle: boolean): void {
    if (!this.take(timestamp, idle)) return;
    let { receiver, onward, watermark } = this;
    for (; onward !== undefined; { receiver, onward, watermark } = onward)
      if (!onward.take(watermark, idle)) return;
    receiver.watermark(watermark, idle);
  }

  /** Says whether that changed anything. */
  private take(timestamp: number, idle: boolean): boolean {
    if (timestamp > this.watermark) this.watermark = timestamp;
    else if (idle === this.idle) return false;
    this.idle = idle;
    return true;
  }
}
