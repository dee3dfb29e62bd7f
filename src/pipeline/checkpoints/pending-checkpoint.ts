import type { Barrier } from '../../model/barrier';
import type { Meaning } from '../../model/meaning';
import { StepError } from '../../model/step-error';
import type { StepMonitor } from '../step-monitor';
import type { StepRecord } from './checkpoint';
import type { CheckpointWriter } from './checkpoint-writer';
import type { Ending } from './endings';
import { lostRecord } from './restore';
import type { Snapshotter } from './snapshotter';

/** A step's standing in checkpoints. It outlives the step, and must not keep its state alive. */
export interface Participant {
  readonly name: string;
  readonly kind: string;
  readonly settings: string;
  readonly meaning: Meaning;
  readonly isOptional: boolean;
  readonly monitor: StepMonitor;
  /** `undefined` once the step has ended. */
  snapshotter: Snapshotter | undefined;
  ending: Ending;
}

/** The taking of one checkpoint: it has each step's state taken as the barrier reaches it. */
export class PendingCheckpoint {
  readonly barrier: Barrier;
  readonly gathered: Promise<StepRecord<Uint8Array>[]>;
  readonly awaited: Set<Participant>;
  /** The steps that have been given the barrier directly. */
  readonly injected = new Set<StepMonitor>();
  fail!: (error: unknown) => void;
  private readonly records: StepRecord<Uint8Array>[] = [];
  private succeed!: (records: StepRecord<Uint8Array>[]) => void;

  constructor(
    id: number,
    participants: Iterable<Participant>,
    private readonly writer: CheckpointWriter,
  ) {
    this.barrier = { kind: 'control', signal: 'barrier', checkpoint: id };
    this.gathered = new Promise((resolve, reject) => ([this.succeed, this.fail] = [resolve, reject]));
    this.awaited = new Set(participants);
    if (this.awaited.size === 0) this.succeed([]);
  }

  /** When the barrier reaches the step, or it is clear how the step has ended. */
  record(participant: Participant): void {
    if (!this.awaited.delete(participant)) return;
    try {
      const record = this.recordOf(participant);
      if (record) this.records.push(record);
    } catch (cause) {
      this.fail(new StepError(participant.name, cause));
    }
    if (this.awaited.size === 0) this.succeed(this.records);
  }

  private recordOf({
    name,
    kind,
    settings,
    meaning,
    isOptional,
    snapshotter,
    monitor,
    ending,
  }: Participant): StepRecord<Uint8Array> | undefined {
    if (snapshotter) {
      const watermark = isOptional ? -Infinity : monitor.step!.out.watermark;
      return { name, kind, settings, meaning, watermark, state: this.writer.add(name, snapshotter) };
    }
    if (isOptional) return undefined;
    return ending === 'finished'
      ? { name, kind, settings, meaning, watermark: Infinity, state: undefined }
      : lostRecord(name, 'cut off');
  }
}
