import type { Meaning } from '../model/meaning';
import type { Window } from '../model/window';
import type { PieceStore } from '../state/pieces/journal';

/** The few values of a step's state that belong to no key. They are written whole each time, by name. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the step that wrote a head knows its shape
export type Head = Readonly<Record<string, any>>;

/** What a step with state tells the pipeline's metrics. */
export interface Inspection {
  readonly liveKeys: number;
  readonly timers: number;
  /** Says what keeps the output watermark behind the input's, if anything does. */
  readonly heldBy?: string;
}

/** What a step holds for one key in one window. */
export interface WindowState<T = unknown> {
  readonly window: Window;
  readonly value: T;
}

/**
 * All that checkpoints, Kafka's changelog, metrics and queries know of a step. It is asked for once, perhaps
 * before the step knows its input, and that changes nothing.
 */
export interface StateDescription {
  inspect?(): Inspection;
  /** Changes nothing. What it gives may share parts with the state. */
  query?(key: unknown): WindowState[];

  /** Set if anything is stored. It is part of the stored formats, like all that is saved. */
  readonly kind?: string;
  /** Set where a restore does no harm without it, so that such a step can be renamed or removed freely. */
  readonly isOptional?: boolean;
  /** The settings without which the state means nothing, in words. */
  settings?(): string;
  readonly meaning?: Meaning;
  /** Set where its state tells apart the inputs of the `flatten` before it. */
  readonly keepsInputsApart?: boolean;
  /** Called once, before any value flows, and only if the state is to be stored. Gives the keyed part of it. */
  attach?(): readonly PieceStore[];
  save?(): Head;
  /** Before the pieces are loaded. Puts nothing out. A value that an earlier format lacked is `undefined`. */
  load?(head: Head, mayDiscard: boolean): void;
  /** After the pieces are loaded. Puts nothing out. */
  onLoaded?(head: Head): void;
  /** After that, for each input that has a source which the checkpoint didn't know. Puts nothing out. */
  onNewSource?(input: number): void;
  /** Once every step is loaded: arms timers, and fires those that came due meanwhile. */
  resume?(): void;
  /** In place of `load`, where state that may have been its own is discarded from this checkpoint. */
  onDiscarded?(checkpoint: number): void;
  /** Called when the checkpoint with its last saved state is durable. Resolves when it has acted on that. */
  onStored?(): Promise<void>;
}

/** Adds to a description, and to the head that it saves. */
export function extended(base: StateDescription, more: StateDescription): StateDescription {
  return {
    ...base,
    ...more,
    save: () => ({ ...base.save?.(), ...more.save?.() }),
    load(head, mayDiscard) {
      base.load?.(head, mayDiscard);
      more.load?.(head, mayDiscard);
    },
  };
}
