import { fingerprint } from '../combiners/fingerprint';
import { isHot } from './lineage';
import { resumeSilence, saveSilence, type Silence } from './silence';
import type { SourceStep } from './source-step';
import type { StateDescription } from './state-description';

export const REPLAY_ADVICE =
  'If it gives the same values in the same order each time (a query needs ORDER BY), set replayable: true, which skips those that it has had. To take whatever it gives now, set replayable: false';

export function describeSource<T>(step: SourceStep<T>): StateDescription {
  /** From a restore until the start. */
  let restored: (Silence & { readonly savedAt: number }) | undefined;
  const resume = (): void => {
    const silence = restored!;
    restored = undefined;
    step.inTurn(() => resumeSilence(step.idleness, silence, step.now() - silence.savedAt));
  };
  return {
    kind: 'source',
    attach: () => (watchFirstValue(step), []),
    save() {
      const { taken, lastArrival, policyState: policy, position, firstValue } = step;
      const silence = saveSilence(step.idleness);
      return {
        taken,
        lastArrival,
        policy,
        position,
        firstValue,
        silence: restored ?? (silence && { ...silence, idle: step.out.idle, savedAt: step.now() }),
      };
    },
    load({ taken, lastArrival, policy: policyState, position, firstValue, silence }) {
      Object.assign(step, {
        taken,
        lastArrival,
        policyState,
        position,
        firstValue,
        onStart: silence && resume,
      });
      restored = silence;
      if (step.settings.replayable) step.skipTaken();
    },
  };
}

/** Nothing says whether an Observable begins again after a restart, but its first value shows it. */
function watchFirstValue<T>(step: SourceStep<T>): void {
  const { replayable, bounded, timestamp: timestampOf } = step.settings;
  if (replayable !== undefined) return;
  step.onNextValue = (value, timestamp) => {
    step.onNextValue = undefined;
    const print = fingerprint(value, timestampOf ? fingerprint(timestamp) : 0);
    const isRepeat = print === step.firstValue && step.position === undefined;
    step.firstValue ??= print;
    if (!isRepeat) return;
    // With no time of their own, live values such as clicks are often alike.
    const isLive = isHot(step.source);
    if (isLive && !timestampOf) return;
    const problem = `it has begun again with the value that it first began with, so the ${step.taken - 1} values before the restore`;
    if (!isLive && (timestampOf || bounded)) step.fail(`${problem} would be counted twice. ${REPLAY_ADVICE}`);
    else console.warn(`rxbeam: ${step.site.name}: ${problem} may be counted twice. ${REPLAY_ADVICE}.`);
  };
}
