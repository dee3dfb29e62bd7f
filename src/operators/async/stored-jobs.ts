import { listWindows } from '../../model/window';
import type { PieceStore } from '../../state/pieces/journal';
import { Job, type JobList } from './job';

/** A call that was in flight is made again. */
export function storedJobs<In, Out>(
  jobs: JobList<In, Out>,
  accept: (job: Job<In, Out>) => void,
): PieceStore<Job<In, Out>> {
  return {
    watch: (journal) => (jobs.journal = journal),
    save: (out, { value, timestamp, windows, pane, watermark, done, outputs, endsBurst }) =>
      out.values(
        value,
        timestamp,
        listWindows(windows),
        pane,
        watermark?.timestamp,
        done && outputs,
        endsBurst,
      ),
    load(from) {
      const job = new Job<In, Out>(from.value(), from.value(), from.value(), from.value());
      const timestamp = from.value<number | undefined>();
      const outputs = from.value<Out[] | false>();
      if (timestamp !== undefined) job.watermark = { timestamp, idle: false };
      if (outputs) [job.done, job.outputs] = [true, outputs];
      job.endsBurst = from.value();
      accept(job);
      return job;
    },
  };
}
