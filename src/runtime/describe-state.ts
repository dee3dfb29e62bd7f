import { describeGrouping } from './grouping-state';
import { describeSource } from './source-state';
import type { StateDescription } from './state-description';
import type { AnyStep, Describers } from './step';

const DESCRIBERS: Describers = { source: describeSource, grouping: describeGrouping };

export function describeState(step: AnyStep): StateDescription {
  return step.describeState?.(DESCRIBERS) ?? {};
}
