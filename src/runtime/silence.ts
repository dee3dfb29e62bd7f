// How a source's idleness outlasts a restart. Apart from `Idleness`, so that only bundles with checkpoints have it.
import type { Idleness } from './idleness';

/** The longest that a source is given to show what came while it was down. */
const MAX_GRACE_AFTER_RESTART = 10_000;

/** How long a source has been silent. Part of the checkpoint format. */
export interface Silence {
  /** When the last element came, plus the time spent busy since. */
  readonly since: number;
  /** The watermark after that element. */
  readonly watermark: number;
  readonly idle: boolean;
}

export function saveSilence(idleness: Idleness | undefined): Silence | undefined {
  if (!idleness || idleness.heardAt === Infinity) return undefined;
  const { step, heardAt, busyFor, busySince, watermarkThen, hasTimedOut } = idleness;
  const busy = busyFor.size > 0 ? step.clock.now() - busySince : 0;
  return { since: step.clock.toInstant(heardAt + busy), watermark: watermarkThen, idle: hasTimedOut };
}

/** Goes on with an earlier run's silence. The time between the runs is no part of it. */
export function resumeSilence(
  idleness: Idleness | undefined,
  { since, watermark, idle }: Silence,
  downtime: number,
): void {
  if (!idleness) return;
  const { clock, out } = idleness.step;
  const now = (idleness.busySince = clock.now());
  idleness.heardAt = clock.fromInstant(since + downtime);
  [idleness.watermarkThen, idleness.hasTimedOut] = [watermark, idle];
  if (downtime !== 0) idleness.trustedFrom = now + Math.min(idleness.timeout, MAX_GRACE_AFTER_RESTART);
  else if (idle && idleness.busyFor.size === 0) out.advance(-Infinity, (idleness.isIdle = true));
  idleness.arm(now);
}
