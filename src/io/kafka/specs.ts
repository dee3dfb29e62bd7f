import type { Result } from '../../operators/to-results';
import type { Site } from '../../runtime/site';
import type { SourceSettings } from '../../runtime/source-step';
import type { Step } from '../../runtime/step';
import type { InboundRecord, KafkaCluster, OutboundRecord } from './client/client';
import type { Eventual } from './eventual';

/** What `readKafka` was asked for. An embedded pipeline and a task each build their own step from it. */
export interface ReadSpec<T> {
  readonly cluster: KafkaCluster;
  readonly topic: string;
  /** Where to begin in a partition for which no offset is stored. */
  readonly from: 'start' | 'end';
  /** Whether to stop at the ends that the partitions had when the first run began. */
  readonly untilEnd: boolean;
  /** Only for an embedded pipeline. */
  readonly groupId?: string;
  /** How long a partition that is caught up may be silent before the others stop waiting for it. */
  readonly partitionIdleTimeout: number;
  /** Without a `timestamp`, an element has its record's. */
  readonly settings: SourceSettings<T>;
  /** Throws for a record that doesn't decode, naming its topic, partition and offset. */
  decode(record: InboundRecord): Eventual<T>;
}

export interface WriteSpec<T> {
  readonly cluster: KafkaCluster;
  readonly topic: string;
  /** Throws for a row that can't be written. */
  encode(row: Result<T>): Eventual<OutboundRecord>;
}

/** Set on a step's run when it is part of a task, which then makes the steps that read and write. */
export interface TaskSteps {
  input<T>(site: Site, spec: ReadSpec<T>): Step<never, T>;
  /** It reports nothing, since what it writes is committed only later. */
  output<T>(site: Site, spec: WriteSpec<T>): Step<T, never>;
}

export function taskStepsOf(site: Site): TaskSteps | undefined {
  return (site.run as { task?: TaskSteps } | undefined)?.task;
}
