import { AfterWatermark } from '../../triggers/after-watermark';
import { repeatedly, type Trigger } from '../../triggers/trigger';
import { GlobalWindows } from '../../windowing/global-windows';
import { mergesWindows, sameWindowFn, shapeOf, type WindowFn } from '../../windowing/window-fn';

/** Whether a pane repeats what its window's earlier panes held. */
export type Accumulation = 'accumulating' | 'discarding';

/** Which timestamp a pane gets: its window's last instant, or that of its earliest or latest element. */
export type TimestampCombiner = 'endOfWindow' | 'earliest' | 'latest';

/** Whether a pane comes out when it has no new elements. */
export type PaneBehavior = 'always' | 'ifNonEmpty';

/** How a stream is windowed, and when and how its groupings fire. */
export interface Strategy {
  readonly windowFn: WindowFn<never>;
  /** Set after a grouping: the windows are final, so they are neither merged nor sliced again. */
  readonly grouped: boolean;
  /** `undefined` is the default trigger. */
  readonly trigger: Trigger | undefined;
  readonly accumulation: Accumulation;
  readonly allowedLateness: number;
  readonly timestampCombiner: TimestampCombiner;
  readonly onTimeBehavior: PaneBehavior;
  readonly closingBehavior: PaneBehavior;
  readonly allowFinishingTrigger: boolean;
}

export const DEFAULT_STRATEGY: Strategy = {
  windowFn: /* @__PURE__ */ GlobalWindows.of(),
  grouped: false,
  trigger: undefined,
  accumulation: 'discarding',
  allowedLateness: 0,
  timestampCombiner: 'endOfWindow',
  onTimeBehavior: 'always',
  closingBehavior: 'ifNonEmpty',
  allowFinishingTrigger: false,
};

export function triggerOf(strategy: Strategy): Trigger {
  return strategy.trigger ?? repeatedly(AfterWatermark.pastEndOfWindow());
}

/** Part of the stored formats. */
export function describeWindows({ windowFn, allowedLateness }: Strategy = DEFAULT_STRATEGY): string {
  return `${windowFn.id ?? 'a WindowFn with no id'} with lateness ${allowedLateness}`;
}

export function isGlobalStrategy(strategy: Strategy): boolean {
  return shapeOf(strategy.windowFn) === 'global';
}

export function isMerging(strategy: Strategy): boolean {
  return !strategy.grouped && mergesWindows(strategy.windowFn);
}

export function afterGrouping(strategy: Strategy): Strategy {
  return { ...strategy, grouped: true, trigger: strategy.trigger?.definition.continuation() };
}

/** Says why the trigger could lose data, if it could and the user has not allowed that. */
export function dataLossRisk({
  trigger,
  allowedLateness,
  allowFinishingTrigger,
}: Strategy): string | undefined {
  const finish = trigger?.definition.finish;
  const cure =
    finish === 'anyTime'
      ? 'Wrap it in Repeatedly.forever(…)'
      : finish === 'atEndOfWindow' && allowedLateness > 0 && 'Add .withLateFirings(…)';
  if (!cure || allowFinishingTrigger) return undefined;
  return `the trigger ${trigger} can finish, and later elements would then be lost. ${cure}, or set allowFinishingTrigger: true`;
}

export function windowDifference(a: Strategy, b: Strategy): string | undefined {
  if (sameWindowFn(a.windowFn, b.windowFn)) return undefined;
  const [first, second] = [a, b].map(({ windowFn }) => windowFn.id ?? 'a WindowFn with no id');
  return `windows (${first} and ${second})`;
}

const PANE_SETTINGS = [
  'trigger',
  'accumulation',
  'timestampCombiner',
  'onTimeBehavior',
  'closingBehavior',
] as const;

/** Names the first thing, lateness aside, in which two strategies would make different panes. */
export function strategyDifference(a: Strategy, b: Strategy): string | undefined {
  const [first, second] = [a, b].map((strategy) => ({ ...strategy, trigger: String(triggerOf(strategy)) }));
  const name = PANE_SETTINGS.find((setting) => first![setting] !== second![setting]);
  return windowDifference(a, b) ?? (name && `${name} (${first![name]} and ${second![name]})`);
}
