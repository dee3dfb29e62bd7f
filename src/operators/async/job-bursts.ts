import type { Control, Dropped } from '../../model/message';
import { burstChange, BurstMarks, BurstWatch } from '../../runtime/burst';
import type { AnyStep } from '../../runtime/step';
import type { Job, JobList } from './job';

/** For an async step on the way to a side input: marks the outputs of the calls that one burst set off as one burst. */
export class JobBursts<In, Out> {
  readonly watch: BurstWatch;
  private readonly marks: BurstMarks;

  constructor(
    step: AnyStep,
    private readonly jobs: JobList<In, Out>,
  ) {
    this.watch = new BurstWatch(step, () => this.endAfterLastJob());
    this.marks = new BurstMarks((mark) => step.next.other(mark));
  }

  /** Says whether the message was a mark. */
  takes(message: Dropped | Control): boolean {
    if (!this.watch.takes(message)) return false;
    if (burstChange(message) < 0) return true;
    this.marks.set(true);
    this.watch.onElement();
    return true;
  }

  /** A call that streams may never end, so its outputs are not kept together. */
  beforeOutputs(job: Job<In, Out>): void {
    if (!job.streams) this.marks.set(true);
  }

  afterRelease({ before, endsBurst }: Job<In, Out>): void {
    if (!endsBurst) return;
    if (before) this.jobs.edit(before).endsBurst = true;
    else this.marks.set(false);
  }

  resume(): void {
    if (this.jobs.last) this.marks.set(true);
  }

  private endAfterLastJob(): void {
    if (this.jobs.last) this.jobs.edit(this.jobs.last).endsBurst = true;
    else this.marks.set(false);
  }
}
