import type { Subscription } from 'rxjs';
import type { PaneInfo } from '../../model/pane';
import type { Windows } from '../../model/window';
import type { Timed } from '../../state/collections/time-heap';
import type { Journal, PieceObject } from '../../state/pieces/journal';

/** One try at a job. */
export interface Attempt {
  /** Made only if the user asks for its signal, since they are dear. */
  controller: AbortController | undefined;
  subscription: Subscription | undefined;
  abortReason: unknown;
}

/** An element from its arrival at an async step until its outputs have left. */
export class Job<In, Out> implements PieceObject {
  journalRow = 0;
  attempts = 0;
  attempt: Attempt | undefined = undefined;
  /** For its timeout, or for its next try. */
  timer: Timed<Job<In, Out>> | undefined = undefined;
  outputs: Out[] = [];
  /** Whether its outputs may leave before it is done. */
  streams = false;
  done = false;
  /** Whether it is the last of those that came in one burst. */
  endsBurst = false;
  /** The last watermark that came after it, and before the next job. */
  watermark: { readonly timestamp: number; readonly idle: boolean } | undefined = undefined;
  before: Job<In, Out> | undefined = undefined;
  after: Job<In, Out> | undefined = undefined;

  constructor(
    readonly value: In,
    readonly timestamp: number,
    readonly windows: Windows,
    readonly pane: PaneInfo,
  ) {}
}

/** Jobs in the order of their arrival. Any of them can leave. */
export class JobList<In, Out> {
  journal: Journal<Job<In, Out>> | undefined = undefined;
  first: Job<In, Out> | undefined = undefined;
  last: Job<In, Out> | undefined = undefined;
  size = 0;

  push(job: Job<In, Out>): void {
    job.before = this.last;
    if (this.last) this.last.after = job;
    else this.first = job;
    this.last = job;
    this.size++;
    this.journal?.touch(job);
  }

  /** For the caller to change what is stored of it. */
  edit(job: Job<In, Out>): Job<In, Out> {
    this.journal?.touch(job);
    return job;
  }

  remove({ before, after }: Job<In, Out>): void {
    if (before) before.after = after;
    else this.first = after;
    if (after) after.before = before;
    else this.last = before;
    this.size--;
  }

  *[Symbol.iterator](): Iterator<Job<In, Out>> {
    for (let job = this.first; job; job = job.after) yield job;
  }
}
