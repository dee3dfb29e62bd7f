import { listWindows } from '../../src/model/window';
import { defineOperator } from '../../src/runtime/operator';
import { Step } from '../../src/runtime/step';
import { boundsOf } from './batch';

/** Follows each node. What it has seen is kept in checkpoints, so it is that of the run which counts. */
class Probe extends Step {
  seen = { elements: 0, drops: [] };

  constructor(site, node, observations) {
    super(site);
    Object.assign(this, { node, observations });
  }

  describeState() {
    return {
      kind: 'probe',
      save: () => this.seen,
      load: ({ elements, drops }) => (this.seen = { elements, drops }),
    };
  }

  /** A synchronous source can be quicker than this, and a step that is restored as finished is never started. */
  start() {
    this.observations.set(this.node, this.seen);
  }

  complete() {
    this.start();
    super.complete();
  }

  element(value, time, windows, pane) {
    if (time < this.out.watermark && !this.node.mayBeLate)
      return this.fail(`${time} is behind the watermark, ${this.out.watermark}`);
    this.start();
    this.seen.elements++;
    this.emitted++;
    this.next.element(value, time, windows, pane);
  }

  other(message) {
    if (message.kind !== 'dropped') return super.other(message);
    this.start();
    const { step, value: pair, timestamp: time, windows, cause } = message;
    const isDrained = /was drained before/.test(cause?.message);
    for (const window of listWindows(windows))
      this.seen.drops.push({ step, key: pair[0], value: pair[1], time, window: boundsOf(window), isDrained });
  }
}

export const probe = (node, observations) =>
  defineOperator(`${node.name} probe`, {}, (site) => new Probe(site, node, observations));
