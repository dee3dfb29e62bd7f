import type { Meaning } from '../../model/meaning';
import type { Head } from '../../runtime/state-description';
import type { StoredPiece } from '../../state/pieces/fragments';

/** One step's record in a checkpoint. */
export interface StepRecord<State = unknown> {
  readonly name: string;
  readonly kind: string;
  /** The settings that its state depends on, in words. */
  readonly settings: string;
  readonly meaning: Meaning;
  readonly watermark: number;
  /** `undefined` for a step that had ended. */
  readonly state: State | undefined;
}

export interface StoredState {
  readonly head: Head;
  /** For each of the step's stores, in the order of their ids. */
  readonly stores: readonly (Iterable<StoredPiece> | undefined)[];
  /** Whether what is written next may build on these pieces. */
  readonly areKept: boolean;
}

/** What format 1 leaves to the step that reads it. */
export interface StateShape {
  readonly storeCount: number;
  readonly mergesWindows: boolean;
}

/** State is decoded only when a step claims it, so one that is discarded needs no coders. */
export type StateReader = (shape: StateShape) => StoredState;

export interface Checkpoint {
  readonly drained: boolean;
  readonly steps: readonly StepRecord<StateReader>[];
}
