import type { SchedulerLike } from 'rxjs';
import { isBarrier } from '../../model/barrier';
import type { ClassCoder } from '../../model/coder';
import { Alarm } from '../../runtime/alarm';
import { outletsOf } from '../../runtime/graph';
import { HAND_MADE } from '../../runtime/inlet';
import type { StepCheckpoints } from '../../runtime/site';
import type { Finding } from '../feeders';
import type { StepMonitor } from '../step-monitor';
import { checkedStore } from './checked-store';
import type { Checkpoint } from './checkpoint';
import { type CheckpointInfo, CompletedCheckpoints } from './completed-checkpoints';
import type { Nesting, Topology } from './endings';
import { defaultPacing, type Pacing } from './pacing';
import { Participants } from './participants';
import { type Participant, PendingCheckpoint } from './pending-checkpoint';
import { restore } from './restore';
import type { CheckpointStore } from './store';
import { CheckpointWiring } from './wiring';

export interface CoordinatorHost {
  readonly scheduler: SchedulerLike;
  fail(error: unknown): void;
}

export interface CoordinatorSettings {
  readonly store: CheckpointStore;
  readonly every: number | undefined;
  readonly timeout: number;
  readonly coders: readonly ClassCoder[];
  readonly discard: readonly string[];
  readonly pacing?: Pacing;
}

/** Restores a pipeline, and takes its checkpoints one after another. */
export class Coordinator {
  readonly wiring = new CheckpointWiring();
  /** Stored with each checkpoint, so that a drain which is cut short is finished by the next run. */
  isDraining = false;
  private completed: CompletedCheckpoints | undefined = undefined;
  private latest: { id: number; checkpoint: Checkpoint } | undefined = undefined;
  private monitors: readonly StepMonitor[] = [];
  /** Set once the graph is wired. */
  private participants: Participants | undefined = undefined;
  private pending: PendingCheckpoint | undefined = undefined;
  /** The work in progress, and the one checkpoint that all requests made meanwhile share. */
  private busy: Promise<unknown> | undefined = undefined;
  private queued: Promise<CheckpointInfo> | undefined = undefined;
  private stopped: Error | undefined = undefined;
  private opening: { check(): void; fail(error: unknown): void } | undefined = undefined;
  private readonly period: Alarm;
  private readonly patience: Alarm;

  constructor(
    private readonly host: CoordinatorHost,
    readonly settings: CoordinatorSettings,
  ) {
    // Once every step has ended, only the end of the sinks shows that their last results were dealt with.
    this.period = new Alarm(host.scheduler, () => this.participants?.areAllGone || this.request());
    this.patience = new Alarm(host.scheduler, () => this.onTimeout());
  }

  /** Takes the store, reads it, and then has `wire` build the graph. Gives the id that it has restored, if any. */
  begin(wire: () => Topology): Promise<number | undefined> {
    return this.occupy(async () => {
      const { store, coders, pacing = defaultPacing() } = this.settings;
      this.completed = new CompletedCheckpoints(checkedStore(await store.open()), coders, pacing);
      this.latest = await this.completed.latest();
      this.isDraining = this.latest?.checkpoint.drained ?? false;
      if (this.isDraining && this.latest!.checkpoint.steps.every(({ state }) => !state)) {
        throw new Error(
          "the store's last run was drained, which closed every window. Empty the store to start anew; to stop and go on later, use suspend()",
        );
      }
      this.checkRunning();
      const graph = wire();
      this.monitors = graph.monitors;
      await this.untilOpen();
      this.checkRunning();
      return this.enrolAndRestore(graph);
    });
  }

  take(): Promise<CheckpointInfo> {
    if (!this.busy) return this.occupy(() => this.takeNow());
    const again = (): Promise<CheckpointInfo> => {
      this.queued = undefined;
      return this.take();
    };
    return (this.queued ??= this.busy.then(again, again));
  }

  /** A checkpoint that nobody awaits. A failure ends the pipeline anyway. */
  request(): void {
    this.take().catch(() => {});
  }

  servicesFor(monitor: StepMonitor): StepCheckpoints {
    return {
      coders: this.settings.coders,
      onControl: (message) => {
        const isPending = isBarrier(message) && message.checkpoint === this.pending?.barrier.checkpoint;
        const participant = isPending && this.awaited(monitor);
        if (participant) this.pending!.record(participant);
      },
      onInputDone: () => {
        monitor.inputDone = true;
        if (this.awaited(monitor)) this.inject(monitor);
      },
      onProgress: () => this.awaited(monitor) && this.patience.setAfter(this.settings.timeout),
      request: () => this.request(),
    };
  }

  onOpen(): void {
    this.opening?.check();
  }

  onFinding(inlet: StepMonitor, finding: Finding): void {
    const refuse = (problem: string): void =>
      this.host.fail(new Error(`${inlet.title} can't be kept in checkpoints: ${problem}`));
    if (finding === 'several paths')
      refuse('streams meet there in a plain RxJS operator, which mixes up their barriers. Use flatten');
    else if (finding === 'new feeder' && this.participants?.byMonitor.has(inlet))
      refuse(
        'it was taken for an input from outside, and the step that feeds it showed itself too late. Put the operator that delays its messages before share, or leave share out',
      );
    else if (finding === 'outside') this.inject(inlet);
  }

  onInnerGraph(nesting: Nesting): void {
    this.participants?.checkNotReplaced(nesting);
  }

  /** Takes note of the steps that have ended. If the last to run were cut off, the last checkpoint stands. */
  review(): void {
    const gone = this.participants?.gone() ?? [];
    if (this.participants?.areAllGone && gone.some(({ ending }) => ending === 'cut off')) return this.stop();
    for (const participant of gone) if (participant.ending !== 'unclear') this.pending?.record(participant);
  }

  /** From now on nothing is stored: a step that is cut off must never be recorded as having ended. */
  stop(): void {
    this.stopped ??= new Error('the pipeline has stopped');
    this.period.dispose();
    this.patience.dispose();
    this.pending?.fail(this.stopped);
    this.opening?.fail(this.stopped);
  }

  async close(): Promise<void> {
    this.stop();
    while (this.busy) await this.busy.catch(() => {});
    await this.completed?.store.close();
  }

  private occupy<T>(work: () => Promise<T>): Promise<T> {
    // Busy before the work begins, since a barrier can make a step ask for the next checkpoint.
    let begin!: (result: Promise<T>) => void;
    const done = new Promise<T>((resolve) => (begin = resolve))
      .catch((error: unknown) => {
        if (error !== this.stopped) this.host.fail(error);
        throw error;
      })
      .finally(() => {
        this.busy = undefined;
        this.period.setAfter(this.settings.every ?? Infinity);
      });
    this.busy = done;
    begin(work());
    return done;
  }

  /** Behind an operator such as observeOn, a step learns its windows a little later. */
  private async untilOpen(): Promise<void> {
    for (const monitor of this.monitors) {
      const { step, isInlet, isEntry, boundary } = monitor;
      if (!isInlet || !isEntry || !step?.input.provisional) continue;
      if (!outletsOf(boundary!.root).some(({ hasAnnounced }) => hasAnnounced)) step.open(HAND_MADE);
    }
    this.patience.setAfter(this.settings.timeout);
    await new Promise<void>((resolve, fail) => {
      this.opening = { check: () => this.unopened().length === 0 && resolve(), fail };
      this.opening.check();
      if (this.stopped) fail(this.stopped);
    });
    this.opening = undefined;
    this.patience.set(Infinity);
  }

  private unopened(): StepMonitor[] {
    return this.monitors.filter(({ step }) => step?.output.provisional);
  }

  private enrolAndRestore(graph: Topology): number | undefined {
    const members = (this.participants = new Participants(graph)).enrol();
    for (const monitor of this.monitors) monitor.onEnded = (failure) => this.onEnded(monitor, failure);
    const { latest } = this;
    this.latest = undefined;
    // A new step could take the name of one whose pieces are still in the chain.
    if (latest && !restore(latest, members, this.settings.discard)) this.completed!.needsFull = true;
    return latest?.id;
  }

  private onEnded(monitor: StepMonitor, failure: { error: unknown } | undefined): void {
    if (failure) {
      // Even if the error is caught further on, the step's state is gone, and no checkpoint could be whole.
      void Promise.resolve().then(() => this.host.fail(failure.error));
      return this.stop();
    }
    const participant = this.participants!.byMonitor.get(monitor);
    if (participant) participant.snapshotter = undefined;
  }

  private awaited(monitor: StepMonitor): Participant | undefined {
    const participant = this.participants?.byMonitor.get(monitor);
    return participant?.snapshotter && this.pending?.awaited.has(participant) ? participant : undefined;
  }

  private async takeNow(): Promise<CheckpointInfo> {
    this.review();
    this.checkRunning();
    const [completed, participants] = [this.completed!, this.participants!];
    const writer = completed.begin(participants.journals);
    const pending = (this.pending = new PendingCheckpoint(
      completed.nextId,
      participants.byMonitor.values(),
      writer,
    ));
    this.period.set(Infinity);
    this.patience.setAfter(this.settings.timeout);
    this.review();
    // A step that works on after its input has completed gets no barrier from there.
    for (const monitor of this.monitors) if (monitor.isEntry || monitor.inputDone) this.inject(monitor);
    const steps = [...(await pending.gathered), ...participants.leftOut()];
    this.pending = undefined;
    this.patience.set(Infinity);
    this.checkRunning();
    const info = await completed.add(writer, { drained: this.isDraining, steps }, () => this.checkRunning());
    await Promise.all(this.monitors.map(({ state }) => state.onStored?.()));
    return completed.isBroken ? this.takeNow() : info;
  }

  private inject(monitor: StepMonitor): void {
    const { pending } = this;
    const { step } = monitor;
    if (!pending || !step || pending.injected.has(monitor)) return;
    pending.injected.add(monitor);
    step.inTurn(() => step.other(pending.barrier));
  }

  private onTimeout(): void {
    const names = this.pending
      ? [...this.pending.awaited].map(({ name }) => name)
      : this.unopened().map(({ site }) => site.name);
    const isCutOff = [...(this.pending?.awaited ?? [])].some(({ snapshotter }) => !snapshotter);
    const error = new Error(
      `a checkpoint has waited ${this.settings.timeout} ms for ${[...new Set(names)].join(', ')}. ` +
        (isCutOff
          ? 'An operator after it has unsubscribed it, and yet has not completed. The last checkpoint stands'
          : 'An operator before it must pass on every message, control messages too; for a slow sink, raise the timeout'),
    );
    (this.pending ?? this.opening)?.fail(error);
  }

  private checkRunning(): void {
    if (this.stopped) throw this.stopped;
  }
}
