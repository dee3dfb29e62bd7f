import { asyncScheduler, type Observable, Subscription } from 'rxjs';
import { Alarm } from '../runtime/alarm';
import { cleanUp } from '../runtime/clean-up';
import type { WindowState } from '../runtime/state-description';
import { builtInMetrics } from './built-in-metrics';
import type { CheckpointInfo } from './checkpoints/completed-checkpoints';
import type { Coordinator } from './checkpoints/coordinator';
import { Drain } from './drain';
import { dropWarner } from './drop-warner';
import type { MetricReader } from './metrics';
import { MetricRegistry } from './metrics/registry';
import type { Pipeline, PipelineResult, PipelineState, RunPipelineOptions } from './pipeline';
import { PipelineGraph } from './pipeline-graph';
import { StateQueries } from './query-state';
import type { StepReport } from './step-monitor';

export class PipelineRun implements Pipeline {
  state: PipelineState = 'running';
  readonly started: Promise<{ restoredFrom: number | undefined }>;
  readonly done: Promise<PipelineResult>;
  readonly metrics: MetricReader;
  private readonly graph: PipelineGraph;
  private readonly coordinator: Coordinator | undefined;
  private readonly subscription = new Subscription();
  private resolve!: (result: PipelineResult) => void;
  private reject!: (error: unknown) => void;
  /** The sinks that have not completed, and one more until the sources are started. */
  private open: number;
  private queries: StateQueries | undefined = undefined;
  private hasStarted = false;
  private draining: Drain | undefined = undefined;
  private isSuspending = false;
  private isReviewDue = false;
  private readonly drainPatience: Alarm;

  constructor(
    private readonly sinks: readonly Observable<unknown>[],
    { options = {}, scheduler, checkpoints }: RunPipelineOptions,
  ) {
    const registry = new MetricRegistry();
    registry.addCollector(() => builtInMetrics(this.steps()));
    this.metrics = { query: (filter) => registry.query(filter) };
    this.done = new Promise((resolve, reject) => ([this.resolve, this.reject] = [resolve, reject]));
    this.open = sinks.length + 1;
    const coordinator = (this.coordinator = checkpoints?.coordinate({
      scheduler: scheduler ?? asyncScheduler,
      fail: (error) => this.fail(error),
    }));
    this.graph = new PipelineGraph({
      options: Object.freeze({ ...options }),
      scheduler,
      registry,
      coordinator,
      onChange: () => this.reviewSoon(),
      onInnerGraph: (graph) => this.onInnerGraph(graph),
    });
    this.drainPatience = new Alarm(scheduler ?? asyncScheduler, () =>
      this.orFail(() => this.draining!.stopWaiting()),
    );

    if (!coordinator) {
      this.wire();
      this.started = this.startSources(undefined);
    } else {
      // If the run has ended first, `done` has the reason.
      this.started = coordinator
        .begin(() => this.wire())
        .then(
          (id) => this.startSources(id),
          () => this.done.then(() => ({ restoredFrom: undefined })),
        );
      this.started.catch(() => {});
    }
  }

  steps(): StepReport[] {
    return this.graph.monitors.filter(({ isInlet }) => !isInlet).map((monitor) => monitor.report());
  }

  async stateOf<T>(step: string, key?: unknown): Promise<WindowState<T>[]> {
    // Even once it has started: a subscriber may be asking in the middle of a firing.
    await this.started;
    if (['suspended', 'cancelled', 'failed'].includes(this.state))
      throw new Error(`stateOf: the pipeline has stopped (${this.state}), and holds no state`);
    return this.queries!.read(step, key) as WindowState<T>[];
  }

  async checkpoint(): Promise<CheckpointInfo> {
    if (!this.coordinator)
      throw new TypeError(
        'this pipeline keeps no checkpoints. Give runPipeline the option checkpoints: checkpointTo(store)',
      );
    if (!this.hasStarted) await this.started;
    return this.coordinator.take();
  }

  async suspend(): Promise<PipelineResult> {
    this.isSuspending = this.coordinator !== undefined && this.state === 'running';
    if (!this.hasStarted) await this.started;
    if (this.state !== 'running') return this.done;
    for (const { monitors } of this.coordinator ? this.graph.graphs() : []) {
      for (const { handle } of monitors) {
        if (handle) handle.suspended = true;
        handle?.setPaused(this, true);
      }
    }
    await this.checkpoint().catch((error: unknown) => this.coordinator ?? Promise.reject(error));
    if (this.open > 0) this.end('suspended');
    return this.done;
  }

  drain(): Promise<PipelineResult> {
    if (this.state === 'running' && !this.isSuspending) {
      this.state = 'draining';
      if (this.hasStarted) this.drainNow();
    }
    return this.done;
  }

  cancel(): Promise<PipelineResult> {
    this.end('cancelled');
    return this.done;
  }

  private wire(): PipelineGraph {
    const observer = {
      next: dropWarner(),
      error: (error: unknown) => this.fail(error),
      complete: () => this.onSinkDone(),
    };
    this.graph.wire(this.sinks, observer, this.subscription);
    this.queries = new StateQueries(this.graph.monitors);
    return this.graph;
  }

  private startSources(restoredFrom: number | undefined): Promise<{ restoredFrom: number | undefined }> {
    this.hasStarted = true;
    if (this.state === 'running' && this.coordinator?.isDraining) this.state = 'draining';
    if (this.state === 'draining') this.drainNow();
    this.coordinator?.wiring.release();
    this.graph.startSteps();
    this.onSinkDone();
    const ready = this.graph.monitors.flatMap(({ step }) => step?.ready ?? []);
    return Promise.all(ready).then(() => ({ restoredFrom }));
  }

  private drainNow(): void {
    if (this.coordinator) this.coordinator.isDraining = true;
    (this.draining = new Drain(this.graph, this.drainPatience)).advance();
  }

  /** Not at once, since steps that end together do so one by one. */
  private reviewSoon(): void {
    if (this.isReviewDue || !(this.coordinator ?? this.draining)) return;
    this.isReviewDue = true;
    void Promise.resolve().then(() => {
      this.isReviewDue = false;
      if (this.subscription.closed) return;
      this.draining?.advance();
      this.coordinator?.review();
    });
  }

  private onInnerGraph(graph: PipelineGraph): void {
    this.orFail(() => {
      this.coordinator?.onInnerGraph(graph.nesting!);
      this.draining?.admit(graph);
    });
  }

  private orFail(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.fail(error);
    }
  }

  private onSinkDone(): void {
    if (--this.open > 0) return this.reviewSoon();
    const end = (): void => this.end(this.state === 'draining' ? 'drained' : 'done');
    // A last checkpoint says that the work is done, so that a restart doesn't do it again.
    if (this.coordinator) this.coordinator.take().then(end, end);
    else end();
  }

  private end(state: PipelineResult['state']): void {
    this.stop(state, () => this.resolve({ state, metrics: this.metrics }));
  }

  private fail(error: unknown): void {
    this.stop('failed', () => this.reject(error));
  }

  private stop(state: PipelineState, settle: () => void): void {
    if (this.subscription.closed) return;
    this.state = state;
    this.coordinator?.stop();
    this.drainPatience.dispose();
    cleanUp('a sink', () => this.subscription.unsubscribe());
    if (this.coordinator) this.coordinator.close().then(settle, state === 'failed' ? settle : this.reject);
    else settle();
  }
}
