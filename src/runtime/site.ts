import type { Observable, SchedulerLike } from 'rxjs';
import type { ClassCoder } from '../model/coder';
import type { Control, DropReason } from '../model/message';
import type { Metrics } from '../model/metrics';
import type { Mailbox } from './mailbox';
import type { Stream } from './stream';

/** Where one run of a step stands. */
export interface Site {
  readonly name: string;
  readonly mailbox: Mailbox;
  readonly dropsErrors: boolean;
  /** Whether a side input is made of its output. */
  readonly feedsView: boolean;
  readonly graph: GraphFacts;
  readonly run: StepRun | undefined;
}

/** Shared by the steps of one graph. */
export interface GraphFacts {
  /** Whether a step may pause a source that sends too fast, and whether the event loop must turn meanwhile. */
  readonly needs: { pauses: boolean; turns: boolean };
  /** Set once its sources are being told to end. */
  draining: boolean;
}

/** What a pipeline gives each of its steps. */
export interface StepRun {
  readonly options: Readonly<Record<string, unknown>>;
  readonly scheduler: SchedulerLike | undefined;
  readonly metrics: Metrics;
  onDrop(reason: DropReason): void;
  onOpen(): void;
  /** Whether its output is only ever looked up in. */
  isTable(): boolean;
  /** For a source's Observable: makes the steps that it leads to known to the pipeline. */
  adopt<T>(source: Observable<T>): Observable<T>;
  /** Set if the pipeline keeps checkpoints. */
  readonly checkpoints: StepCheckpoints | undefined;
}

export interface StepCheckpoints {
  readonly coders: readonly ClassCoder[];
  /** Saves the step if this is a barrier. */
  onControl(message: Control): void;
  /** For a step that works on after its input has completed. Barriers are then given to it directly. */
  onInputDone(): void;
  /** For a step with long work to do before a barrier. If a checkpoint waits for it, the timeout starts again. */
  onProgress(): void;
  request(): void;
  /** Says no for a stream that each run reads anew, so that nothing of it is to be stored. */
  keeps?(stream: Stream): boolean;
}
