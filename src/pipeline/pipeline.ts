import type { SchedulerLike } from 'rxjs';
import type { WindowState } from '../runtime/state-description';
import type { Checkpoints } from './checkpoints/checkpoint-to';
import type { CheckpointInfo } from './checkpoints/completed-checkpoints';
import type { MetricReader } from './metrics';
import type { StepReport } from './step-monitor';

export interface RunPipelineOptions {
  /** What the steps' functions see as `context.options`. */
  readonly options?: object;
  /** The clock of every step whose source names none. */
  readonly scheduler?: SchedulerLike;
  /** Keeps checkpoints, and goes on from the latest. See `checkpointTo`. */
  readonly checkpoints?: Checkpoints;
}

export type PipelineState =
  'running' | 'draining' | 'done' | 'drained' | 'suspended' | 'cancelled' | 'failed';

export interface PipelineResult {
  readonly state: 'done' | 'drained' | 'suspended' | 'cancelled';
  readonly metrics: MetricReader;
}

export interface Pipeline {
  readonly state: PipelineState;
  /** Resolves when the sources are subscribed, which with checkpoints is only after the store has been read. A Kafka read `from: 'end'` has by then found that end. */
  readonly started: Promise<{ readonly restoredFrom: number | undefined }>;
  /** Resolves when every sink has completed or the run is cancelled, and rejects with the first error. */
  readonly done: Promise<PipelineResult>;
  readonly metrics: MetricReader;
  /** How each step stands now, and what keeps its watermark back. */
  steps(): StepReport[];
  /**
   * What the step of this name holds for a key now, in each window: a combine's or grouping's result so far, or
   * a stateful step's state by name. It fires and changes nothing, and waits for a restore to finish.
   *
   * @example
   * const [today] = await pipeline.stateOf<number>('totals', 'ann');
   */
  stateOf<T = unknown>(step: string, key?: unknown): Promise<WindowState<T>[]>;
  /** Stops reading the sources, and lets every window and every call in flight finish. */
  drain(): Promise<PipelineResult>;
  /** Takes a checkpoint, and resolves when it is stored and the sinks have committed. */
  checkpoint(): Promise<CheckpointInfo>;
  /** Takes a checkpoint and stops, with the windows left open for the next run. */
  suspend(): Promise<PipelineResult>;
  /** Stops now, and flushes nothing. */
  cancel(): Promise<PipelineResult>;
}
