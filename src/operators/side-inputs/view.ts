import { invalid } from '../../model/checks';
import { isPlainObject } from '../../model/show';
import type { ElementOptions } from '../../runtime/operator';
import type { PCollection, Transform } from '../../runtime/stream';

/** How a view's value for one window is built from the panes of its stream. */
export interface ViewKind<Contents = unknown, T = unknown> {
  readonly name: string;
  /** Adds a pane's new values. `once` says that the window fires once, so that a repeat is a mistake. */
  fold(contents: Contents | undefined, values: unknown[], once: boolean): Contents;
  read(contents: Contents | undefined): T;
  /** A new list of values that fold to these contents. */
  rowsOf(contents: Contents): unknown[];
  /** How many those are, where later values replace earlier ones. */
  sizeOf?(contents: Contents): number;
  /** Set where a window with no values can't be read. */
  readonly needsValue?: boolean;
}

export interface ViewDefinition {
  readonly source: PCollection<unknown>;
  readonly kind: ViewKind;
  /** Whether elements wait for a window that has not fired. */
  readonly waits: boolean;
  /** Makes the step at which main elements wait. Views bring it along, so a plain `parDo` bundles without it. */
  gate<T>(
    name: string,
    options: ElementOptions,
    main: PCollection<T>,
    views: [string, ViewDefinition][],
  ): PCollection<T>;
}

/** A stream as a value that a `parDo` can look things up in. Make one with `View`. */
export interface PCollectionView<T> {
  /** @internal */
  readonly definition: ViewDefinition;
  /** Only for the compiler. */
  readonly valueType?: T;
}

export type SideInputs<Side> = { readonly [Name in keyof Side]: PCollectionView<Side[Name]> };

/** Puts the gate for the step's side inputs, if it has any, before `transform`. */
export function withSideInputs<In, Out>(
  name: string,
  options: ElementOptions & { readonly sideInputs?: unknown },
  transform: Transform<In, Out>,
): Transform<In, Out> {
  const { sideInputs = {} } = options;
  if (!isPlainObject(sideInputs)) throw invalid(`${name}: sideInputs`, sideInputs, 'an object of views');
  const views = Object.entries(sideInputs).map(([side, view]): [string, ViewDefinition] => {
    const definition = (view as PCollectionView<unknown> | undefined)?.definition;
    if (definition?.gate) return [side, definition];
    throw invalid(`${name}: the side input ${side}`, view, 'a view, such as View.list(stream$)');
  });
  return views.length === 0
    ? transform
    : (source) => transform(views[0]![1].gate(name, options, source, views));
}
