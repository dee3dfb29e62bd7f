import type { Dropped } from '../model/message';
import { warnOfDrop } from '../runtime/drop-warning';

/** Watches what sinks put out. A sink may be a `PCollection`, with no `toResults` to give the warning. */
export function dropWarner(): (value: unknown) => void {
  let hasWarned = false;
  return (value) => {
    if (hasWarned || !isDrop(value)) return;
    hasWarned = true;
    warnOfDrop(value);
  };
}

/** For what a sink puts out, which may be anything. */
export function isDrop(value: unknown): value is Dropped {
  const message = value as Dropped | undefined;
  return message?.kind === 'dropped' && Boolean(message.reason && message.step);
}
