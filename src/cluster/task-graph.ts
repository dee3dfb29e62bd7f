import type { TaskSteps } from '../io/kafka/specs';
import { CoGroupStep } from '../operators/joins/co-group-steps';
import { TimeJoinStep } from '../operators/joins/time-join-step';
import { FiringStep } from '../operators/side-inputs/firings';
import { ViewGroupingStep } from '../operators/side-inputs/view-grouping-step';
import { StatefulStep } from '../operators/stateful/stateful-step';
import { type GraphSettings, PipelineGraph } from '../pipeline/pipeline-graph';
import { GroupingStep, isPair, PerKeyStep } from '../runtime/grouping-step';
import type { Mailbox } from '../runtime/mailbox';
import type { Plan } from '../runtime/plan';
import type { Site } from '../runtime/site';
import type { AnyStep } from '../runtime/step';
import { isGlobalStrategy } from '../state/panes/strategy';
import { partitionOf } from './partitioner';
import { PreCombiner } from './pre-combiner';
import { type Placement, type Route, ShuffleStep } from './shuffle-step';
import { isFromKafka, TaskInput } from './task-input';
import { TaskOutput } from './task-output';

const keyOfPair = (value: unknown): unknown => (isPair(value) ? (value as unknown[])[0] : undefined);
const TASK_STEPS: TaskSteps = {
  input: (site, spec) => new TaskInput(site, spec),
  output: (site, spec) => new TaskOutput(site, spec),
};

/** A pipeline's graph as one task runs it, with a shuffle before each step that needs all of a key. */
export class TaskGraph extends PipelineGraph {
  /** The steps that the last barrier has reached. */
  readonly reached = new Set<Site>();
  private readonly shuffles: { shuffle: ShuffleStep; to: AnyStep; port: number }[] = [];

  constructor(
    settings: GraphSettings,
    private readonly place: Placement,
  ) {
    super(settings);
  }

  protected override connect(): void {
    super.connect();
    for (const { shuffle, to, port } of this.shuffles) {
      // After its step, whose name is the one that users keep stable.
      Object.assign(shuffle.site, { name: `${to.site.name}/shuffle${port > 0 ? port + 1 : ''}` });
      if (!(to instanceof GroupingStep) || !isFromKafka(shuffle.output)) continue;
      if (to instanceof ViewGroupingStep) this.loadFirst(shuffle);
      if (!to.grouping.ordered) shuffle.preCombiner = new PreCombiner(to);
      // The result for no input is the business of the one task that would have had the input.
      to.hasEmittedBefore = partitionOf(undefined, this.place.partitions) !== this.place.partition;
    }
  }

  /** A windowed side needs none of this, as its watermark says when it is whole. */
  private loadFirst(shuffle: ShuffleStep): void {
    const { sources, strategy } = shuffle.output;
    const tables = [...this.tables()].filter((step) => step instanceof TaskInput);
    const inputs = tables.filter(({ handle }) => sources.includes(handle));
    if (!strategy || !isGlobalStrategy(strategy) || inputs.length < sources.length) return;
    shuffle.awaitsLoad = true;
    for (const input of inputs) input.isLoadAwaited = true;
  }

  protected override siteFor(name: string, mailbox: Mailbox, plan?: Plan<unknown>): Site {
    const site = super.siteFor(name, mailbox, plan);
    const checkpoints = {
      onControl: () => void this.reached.add(site),
      onInputDone() {},
      request() {},
      keeps: isFromKafka,
      coders: this.place.coders,
    };
    Object.assign(site.run!, { task: TASK_STEPS, checkpoints });
    return site;
  }

  protected override link(from: AnyStep, to: AnyStep, port: number): void {
    const route = routeTo(to);
    if (route === null) return super.link(from, to, port);
    const plan = {
      name: 'shuffle',
      dropsErrors: false,
      inputs: [],
      build: (site: Site) => new ShuffleStep(site, route, this.place),
    };
    const shuffle = this.build(plan, to.site.mailbox) as ShuffleStep;
    this.shuffles.push({ shuffle, to, port });
    super.link(from, shuffle, 0);
    super.link(shuffle, to, port);
  }
}

/** `null` for a step that can work on any share of its input. */
function routeTo(step: AnyStep): Route | null {
  if (step instanceof FiringStep) return undefined;
  if (step instanceof CoGroupStep) return (tagged) => keyOfPair((tagged as { pair: unknown }).pair);
  if (step instanceof PerKeyStep || step instanceof StatefulStep || step instanceof TimeJoinStep)
    return keyOfPair;
  return step instanceof GroupingStep ? () => undefined : null;
}
