export type { DurationLike, DurationUnits } from './model/duration';
export { type DateTimeLike, END_OF_TIME, type InstantLike, START_OF_TIME } from './model/instant';
export {
  type Control,
  type Dropped,
  type DropReason,
  element,
  isDropped,
  isElement,
  isWatermark,
  type KV,
  type Message,
  watermark,
  type Watermark,
  type WindowedValue,
} from './model/message';
export type { PaneInfo, PaneTiming } from './model/pane';
export type { StepError } from './model/step-error';
export type { Window } from './model/window';

export { CalendarWindows } from './windowing/calendar-windows';
export { FixedWindows } from './windowing/fixed-windows';
export { GlobalWindows } from './windowing/global-windows';
export type { MergingWindowsDefinition, WindowMerge } from './windowing/merging-windows';
export type { SessionWindowFn } from './windowing/sessions';
export type { SlidingWindowFn } from './windowing/sliding-windows';
export { MergingWindows, Sessions, SlidingWindows } from './state/stored-windows';
export type { WatermarkFn, WatermarkPolicy } from './windowing/watermark-policy';
export type { WindowFn } from './windowing/window-fn';

export { AfterEach } from './triggers/after-each';
export { AfterAll, AfterFirst } from './triggers/after-first-or-all';
export { AfterPane } from './triggers/after-pane';
export { AfterProcessingTime, type ProcessingTimeTrigger } from './triggers/after-processing-time';
export { AfterWatermark, type WatermarkTrigger } from './triggers/after-watermark';
export { Never } from './triggers/never';
export { Repeatedly } from './triggers/repeatedly';
export type { Trigger } from './triggers/trigger';

export * from './combiners';

export type { Accumulation, PaneBehavior, TimestampCombiner } from './state/panes/strategy';

export { combineGlobally, type CombineGloballyOptions } from './operators/combine-globally';
export { combinePerKey, type CombinePerKeyOptions } from './operators/combine-per-key';
export { create, type CreateOptions } from './operators/create';
export { filterElements } from './operators/filter-elements';
export { flatMapElements } from './operators/flat-map-elements';
export { type ElementOf, flatten } from './operators/flatten';
export { groupByKey } from './operators/group-by-key';
export { mapElements } from './operators/map-elements';
export { onDropped } from './operators/on-dropped';
export { pausable } from './operators/pausable';
export type { ElementOptions, StepOptions } from './runtime/operator';
export type { PCollection, Transform } from './runtime/stream';
export type { TriggerOptions } from './runtime/triggering';
export { type Result, toResults } from './operators/to-results';
export { toValues } from './operators/to-values';
export { windowInto } from './operators/window-into';
export { type EventTimeOptions, withEventTime } from './operators/with-event-time';
export { withKeys } from './operators/with-keys';
export { withScheduler } from './operators/with-scheduler';
export { type TimestampOptions, withTimestamps } from './operators/with-timestamps';
export { withTriggering } from './operators/with-triggering';
export { named } from './operators/named';
export type { DriftOptions } from './runtime/drift';
export * from './operators/joins';
export * from './operators/stock';

export type { Counter, Distribution, Gauge, Metrics } from './model/metrics';
export * from './pipeline/metrics';
export * from './pipeline/options';
export type { WindowState } from './runtime/state-description';
export type { Pipeline, PipelineResult, PipelineState, RunPipelineOptions } from './pipeline/pipeline';
export { runPipeline } from './pipeline/run-pipeline';
export type { StepReport } from './pipeline/step-monitor';

export { timestamped, type Timestamped, type Unstamped } from './model/timestamped';
export type { BundleContext, DoFn, ProcessContext, ProcessFn } from './operators/par-do/do-fn';
export { parDo } from './operators/par-do/par-do';
export type { ParDoOptions } from './operators/par-do/par-do-options';
export type { Outputs, RunContext } from './runtime/do-step';
export type { PCollectionView, SideInputs } from './operators/side-inputs/view';
export { type Lookup, View, type ViewOptions } from './operators/side-inputs/views';
export { partitionElements, type Partitions } from './operators/branches/partition-elements';
export { type Branches, splitByTag, tagged, type Tagged } from './operators/branches/split-by-tag';
export type { AsyncContext, AsyncFn, AsyncOptions, RetryOptions } from './operators/async/async-options';
export { mapAsync } from './operators/async/map-async';

export {
  type BagState,
  type CombiningState,
  type MapState,
  type OrderedListState,
  type SetState,
  State,
  type StateOptions,
  type StateSpec,
  type TimeDomain,
  type TimeRange,
  type ValueState,
} from './state/user/user-state';
export type {
  FiredTimer,
  StatefulContext,
  StatefulFn,
  Timer,
  TimerOptions,
} from './operators/stateful/stateful-fn';
export { type StatefulOptions, statefulParDo } from './operators/stateful/stateful-par-do';
export { deduplicate, type DeduplicateOptions } from './operators/stateful/deduplicate';
export { type BatchOptions, groupIntoBatches } from './operators/stateful/group-into-batches';
export { sortByEventTime } from './operators/sort-by-event-time';

export type { ClassCoder, Coder } from './model/coder';
export { type CheckpointOptions, type Checkpoints, checkpointTo } from './pipeline/checkpoints/checkpoint-to';
export type { CheckpointInfo } from './pipeline/checkpoints/completed-checkpoints';
export { type CheckpointStore, memoryStore, type OpenCheckpointStore } from './pipeline/checkpoints/store';
