import type { Observable, Observer, SchedulerLike, Subscription } from 'rxjs';
import { isBarrier } from '../model/barrier';
import type { Control, Message } from '../model/message';
import type { Metrics } from '../model/metrics';
import { type Arrival, Boundary } from '../runtime/boundary';
import { Graph, hosts, outletsOf } from '../runtime/graph';
import type { Inlet } from '../runtime/inlet';
import { Mailbox } from '../runtime/mailbox';
import { type Plan, plans } from '../runtime/plan';
import type { Site } from '../runtime/site';
import type { AnyStep, Step } from '../runtime/step';
import type { PCollection, Stream } from '../runtime/stream';
import type { Coordinator } from './checkpoints/coordinator';
import { Feeders } from './feeders';
import type { MetricRegistry } from './metrics/registry';
import { type Consumer, StepMonitor, withUpstream } from './step-monitor';

export interface GraphSettings {
  readonly options: Readonly<Record<string, unknown>>;
  readonly scheduler: SchedulerLike | undefined;
  readonly registry: MetricRegistry;
  readonly coordinator?: Coordinator;
  /** Called when a step has ended or an inlet has heard of another stream, in this graph or an inner one. */
  onChange?(): void;
  /** Called when an inner graph is wired, before its sources start. */
  onInnerGraph?(graph: PipelineGraph): void;
}

/** Where an inner graph, one that an operator such as `switchMap` subscribes while the pipeline runs, belongs. */
export interface Nesting {
  readonly outer: PipelineGraph;
  readonly consumer: Consumer;
  readonly arrival: Arrival;
}

/** The one graph behind all of a pipeline's sinks. It gives each step a name of its own, and watches it. */
export class PipelineGraph extends Graph {
  /** Once the graph is wired, each after the steps that feed it. */
  monitors: StepMonitor[] = [];
  readonly sinks: Consumer[] = [];
  /** Those that are running. */
  readonly innerGraphs = new Set<PipelineGraph>();
  /** The inlets whose subscription reached no step, in order. Their places name them in checkpoints. */
  unreached: StepMonitor[] = [];
  private readonly bySite = new WeakMap<object, StepMonitor>();
  /** The inlet or sink that is being subscribed. Whatever steps that reaches feed it. */
  private connecting: Consumer | undefined;
  private depth = 0;
  private running = 0;
  /** What has been announced while the graph was being wired. */
  private announcements: (() => void)[] | undefined = [];

  constructor(
    private readonly settings: GraphSettings,
    readonly nesting?: Nesting,
  ) {
    super();
    this.facts.needs.turns = settings.coordinator !== undefined;
  }

  /** Subscribes to the sinks, and makes all their steps part of this graph. No source is started yet. */
  wire(
    sinks: readonly Observable<unknown>[],
    observer: Partial<Observer<unknown>>,
    into: Subscription,
  ): void {
    const mailbox = new Mailbox();
    for (const chain of sinks) {
      const sink: Consumer = { inputs: [], completed: false, boundary: undefined };
      const boundary = this.host(sink, new Boundary(chain, true));
      const complete = (): void => {
        sink.completed = true;
        observer.complete?.();
      };
      this.sinks.push(sink);
      this.connecting = sink;
      this.through(boundary, mailbox, () =>
        into.add(boundary.observable.subscribe({ ...observer, complete })),
      );
    }
    this.connecting = undefined;
    this.connect();
  }

  override start(): void {
    this.connect();
    if (this.running > 0) this.nesting?.outer.innerGraphs.add(this);
    this.settings.onInnerGraph?.(this);
    this.startSteps();
  }

  /** This graph and all its inner ones. */
  *graphs(): Iterable<PipelineGraph> {
    yield this;
    for (const inner of this.innerGraphs) yield* inner.graphs();
  }

  /** The steps whose output is only ever looked up in. */
  tables(): Set<AnyStep> {
    const main = new Set<StepMonitor>();
    const visit = (monitor: StepMonitor): void => {
      if (main.has(monitor)) return;
      main.add(monitor);
      monitor.inputs.forEach((input, index) => monitor.step?.isLookup?.(index) || visit(input));
    };
    for (const { inputs } of this.sinks) inputs.forEach(visit);
    return new Set(this.monitors.flatMap((monitor) => (main.has(monitor) ? [] : (monitor.step ?? []))));
  }

  protected override stepFor<T>(source: PCollection<T>, consumer: string, mailbox?: Mailbox): Step<never, T> {
    this.depth++;
    const step = super.stepFor(source, consumer, mailbox);
    if (--this.depth === 0) this.connecting?.inputs.push(this.monitorOf(step));
    return step;
  }

  protected override connect(): void {
    super.connect();
    this.nameSteps();
    this.unreached = this.monitors.filter(({ isInlet, inputs }) => isInlet && inputs.length === 0);
    for (const consumer of [...this.unreached, ...this.sinks]) {
      const { root } = consumer.boundary!;
      const step = consumer.inputs.length === 0 && plans.has(root) && this.steps.get(root);
      if (step) consumer.inputs.push(this.monitorOf(step));
    }
    const heard = this.announcements!;
    this.announcements = undefined;
    for (const learn of heard) learn();
    // Behind `defer` and its like, only an announcement shows that two paths meet, or that one is shared.
    if (this.monitors.some(({ isInlet, isEntry }) => isInlet && (isEntry || this.settings.coordinator)))
      for (const outlet of [...this.steps.keys()].flatMap(outletsOf)) outlet.announce();
    this.monitors = [...withUpstream(this.monitors)];
  }

  protected override siteFor(name: string, mailbox: Mailbox, plan?: Plan<unknown>): Site {
    const { options, scheduler, registry, coordinator } = this.settings;
    const site = { ...super.siteFor(name, mailbox, plan) };
    const monitor = new StepMonitor(site, !plan ? 'inlet' : plan.inputs.length === 0 ? 'source' : 'step');
    let metrics: Metrics | undefined;
    site.run = {
      options,
      scheduler,
      // Not before they are used, since the name is settled last.
      get metrics() {
        return (metrics ??= registry.forStep(site.name));
      },
      onDrop: (reason) => void (monitor.dropped[reason] = (monitor.dropped[reason] ?? 0) + 1),
      isTable: () => this.tables().has(monitor.step!),
      onOpen: () => {
        coordinator?.onOpen();
        if (monitor.isInlet) this.settings.onChange?.();
      },
      adopt: (source) => this.host(monitor, new Boundary(source, false)).observable,
      checkpoints: coordinator?.servicesFor(monitor),
    };
    this.bySite.set(site, monitor);
    return site;
  }

  protected override build<T>(plan: Plan<T>, mailbox: Mailbox): Step<never, T> {
    const step = super.build(plan, mailbox);
    const monitor = this.monitorOf(step);
    if (monitor.isEntry) monitor.handle = step.output.sources[0];
    this.monitors.push(monitor);
    return step;
  }

  protected override link(from: AnyStep, to: AnyStep, port: number): void {
    this.monitorOf(to).inputs.push(this.monitorOf(from));
    super.link(from, to, port, this.settings.coordinator?.wiring.portOf(to, port));
  }

  protected override bridge<T>(step: Step<never, T>, name: string, mailbox: Mailbox): Inlet<T> {
    const inlet = super.bridge(step, name, mailbox);
    this.monitorOf(inlet).inputs.push(this.monitorOf(step));
    return inlet;
  }

  protected override connectInlet<T>(inlet: Inlet<T>, boundary: Boundary<Message<T>>): void {
    const { coordinator } = this.settings;
    const { connecting } = this;
    const monitor = this.monitorOf(inlet);
    const feeders = new Feeders(monitor);
    const learn = (stream: Stream): void => {
      const finding = feeders.onAnnouncement(stream, stream.producer && this.bySite.get(stream.producer));
      coordinator?.onFinding(monitor, finding);
    };
    inlet.admits = (message: Control) => {
      const stream = message.stream as Stream;
      if (message.signal === 'open' && !this.announcements?.push(() => learn(stream))) learn(stream);
      // Barriers begin where messages enter the graph, so one that arrives there is another pipeline's.
      return !(coordinator && isBarrier(message) && monitor.isEntry);
    };
    this.monitors.push((this.connecting = monitor));
    const { observable } = this.host(monitor, boundary);
    super.connectInlet(inlet, boundary, coordinator?.wiring.afterRestore(observable));
    this.connecting = connecting;
  }

  /** Has the steps that are subscribed under a boundary later on become inner graphs. */
  private host<T>(consumer: Consumer, boundary: Boundary<T>): Boundary<T> {
    consumer.boundary = boundary;
    hosts.set(
      boundary,
      (arrival) =>
        new PipelineGraph({ ...this.settings, coordinator: undefined }, { outer: this, consumer, arrival }),
    );
    return boundary;
  }

  /** Names are in checkpoints, so their order is fixed: that of the subscriptions, from the sources down. */
  private nameSteps(): void {
    this.monitors = [...withUpstream(this.monitors)];
    const taken = new Set<string>();
    for (const { site, isInlet } of this.monitors) {
      if (isInlet) continue;
      const given = site.name;
      for (let count = 2; taken.has(site.name); count++) site.name = `${given}#${count}`;
      taken.add(site.name);
    }
  }

  private monitorOf(step: AnyStep): StepMonitor {
    const monitor = this.bySite.get(step.site)!;
    if (monitor.step) return monitor;
    this.running++;
    monitor.watch(step, () => {
      if (--this.running === 0) this.nesting?.outer.innerGraphs.delete(this);
      this.settings.onChange?.();
    });
    return monitor;
  }
}
