import { NEVER, type SchedulerLike } from 'rxjs';
import { type InstantLike, START_OF_TIME, toInstant } from '../../../model/instant';
import { IN_GLOBAL_WINDOW } from '../../../model/window';
import { resumeSilence, saveSilence, type Silence } from '../../../runtime/silence';
import type { Site } from '../../../runtime/site';
import { type SourceSettings, SourceStep } from '../../../runtime/source-step';
import type { StateDescription } from '../../../runtime/state-description';
import { endedEarly } from '../../core/replaying';
import { type Cursor, openCursor, type StreamLike } from '../cursor';
import type { Timeline, Track } from './timeline';

export interface Recording<T> {
  readonly events: StreamLike<T>;
  readonly arrival: (event: T) => InstantLike;
}

/** Reads one event ahead, and lets the timeline say when that is played. */
export class ReplayStep<T> extends SourceStep<T> implements Track {
  due: number | undefined = undefined;
  private readonly ownScheduler: SchedulerLike;
  private action: (() => void) | undefined = undefined;
  private cursor: Cursor<T> | undefined = undefined;
  /** From the restore until the clock has started. */
  private silence: Silence | undefined = undefined;

  constructor(
    site: Site,
    private readonly recording: Recording<T>,
    private readonly timeline: Timeline,
    settings: SourceSettings<T>,
  ) {
    super(site, NEVER, { ...settings, isRecorded: true });
    this.ownScheduler = timeline.rankedScheduler();
  }

  override get scheduler(): SchedulerLike {
    return this.ownScheduler;
  }

  get isPaused(): boolean {
    return this.handle.paused;
  }

  get holdsClock(): boolean {
    return this.handle.suspended;
  }

  /** Its silence is in recorded time, which stands still between runs. */
  override describeState(): StateDescription {
    return {
      kind: 'replay',
      save: () => {
        const {
          taken: played,
          lastArrival,
          policyState: policy,
          silence = saveSilence(this.idleness),
        } = this;
        return { played, time: this.timeline.knownTime, lastArrival, policy, silence };
      },
      load: ({ played, time, lastArrival, policy, silence }) => {
        [this.taken, this.lastArrival, this.policyState, this.silence] = [
          played,
          lastArrival,
          policy,
          silence,
        ];
        if (this.settings.replayable !== false) this.skipTaken();
        if (time !== undefined) this.timeline.resumeAt(time);
      },
    };
  }

  override start(): void {
    this.onEnd(this.timeline.join(this));
    this.onEnd(
      this.handle.watch(() => {
        this.handle.setBusy(this, this.isPaused);
        this.timeline.wake();
      }),
    );
    // An idle timeout must count from the start of the recording, which the clock doesn't know yet.
    const begin = this.timeline.timers.schedule(() => this.inTurn(() => this.begin()));
    this.onEnd(() => begin.unsubscribe());
    this.inTurn(() => {
      this.cursor = openCursor(this.recording.events);
      this.onEnd(this.cursor.close);
      this.readNext();
    });
  }

  play(): void {
    this.due = undefined;
    this.inTurn(() => {
      this.action!();
      if (!this.ended) this.readNext();
    });
  }

  private begin(): void {
    super.start();
    if (this.silence) resumeSilence(this.idleness, this.silence, 0);
    this.silence = undefined;
  }

  private readNext(): void {
    let next = this.cursor!.next();
    while (!('then' in next) && this.hasPlayed(next)) next = this.cursor!.next();
    if (!('then' in next)) return this.offer(next);
    next.then(
      (result) => this.inTurn(() => (this.hasPlayed(result) ? this.readNext() : this.offer(result))),
      (error: unknown) => this.inTurn(() => this.fail(error)),
    );
  }

  private hasPlayed({ done }: IteratorResult<T>): boolean {
    if (done && this.toSkip > 0) throw endedEarly(this.taken, this.toSkip);
    return this.skips();
  }

  private offer({ done, value }: IteratorResult<T>): void {
    const { arrival } = this.recording;
    this.timeline.wake();
    this.due = -Infinity;
    if (done) {
      this.action = () => this.complete();
      return;
    }
    try {
      this.due = toInstant('the arrival time', arrival(value));
      this.action = () => this.push(value);
    } catch (error) {
      this.action = () => {
        this.taken++;
        this.reject(error, value, START_OF_TIME, IN_GLOBAL_WINDOW);
      };
    }
  }
}
