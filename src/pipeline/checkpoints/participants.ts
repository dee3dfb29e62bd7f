import { show } from '../../model/show';
import { SourceStep } from '../../runtime/source-step';
import type { StateDescription } from '../../runtime/state-description';
import type { PieceJournal } from '../../state/pieces/piece-journal';
import { type StepMonitor, withUpstream } from '../step-monitor';
import type { StepRecord } from './checkpoint';
import { endingsOf, type Nesting, type Topology } from './endings';
import type { Participant } from './pending-checkpoint';
import { type Enrolled, type Loss, lostRecord } from './restore';
import { Snapshotter } from './snapshotter';

/** Where messages come in from outside, there is only the watermark, which every record has. */
const INLET_STATE: StateDescription = { kind: 'input' };

const ADVICE = {
  'subscribed later': [
    'was subscribed after the pipeline had started, as by switchMap or concat',
    'Load settings before runPipeline, and join streams with flatten',
  ],
  'before a source': [
    'comes before a toValues whose values are made a source again',
    'Go on with its PCollection instead, through mapAsync, withTimestamps or windowInto',
  ],
} satisfies Partial<Record<Loss, string[]>>;

/** Knows which steps have a part in checkpoints, how those that are gone have ended, and which are left out. */
export class Participants {
  readonly byMonitor = new Map<StepMonitor, Participant>();
  private hasWarned = false;

  constructor(private readonly graph: Topology) {}

  /** Gives them in order from the sources down. */
  enrol(): Enrolled[] {
    const members: Enrolled[] = [];
    for (const monitor of withUpstream(this.graph.monitors)) {
      const { step, isInlet, isEntry } = monitor;
      const description = isInlet && isEntry ? INLET_STATE : monitor.state;
      if (!step || description.kind === undefined) continue;
      const name = isInlet ? `input ${this.graph.unreached.indexOf(monitor) + 1}` : monitor.site.name;
      const snapshotter = new Snapshotter(monitor, description);
      const { kind, settings, meaning } = snapshotter;
      const { isOptional = false } = description;
      this.byMonitor.set(monitor, {
        name,
        kind,
        settings,
        meaning,
        isOptional,
        monitor,
        snapshotter,
        ending: 'unclear',
      });
      members.push({ name, snapshotter, monitor });
    }
    return members;
  }

  get journals(): PieceJournal[] {
    return [...this.byMonitor.values()].flatMap(({ snapshotter }) => snapshotter?.journals ?? []);
  }

  get areAllGone(): boolean {
    return this.graph.monitors.every(({ step }) => !step);
  }

  /** Works out how those that are gone have ended, and gives them. */
  gone(): Participant[] {
    const gone = [...this.byMonitor.values()].filter(({ snapshotter }) => !snapshotter);
    if (gone.every(({ ending }) => ending === 'finished')) return gone;
    const endings = endingsOf(this.graph);
    for (const participant of gone) participant.ending = endings.get(participant.monitor)!;
    return gone;
  }

  /** Throws if an inner graph takes the place of steps that were cut off. */
  checkNotReplaced({ consumer, arrival }: Nesting): void {
    if (arrival.followsResults) return;
    const upstream = withUpstream(consumer.inputs);
    const lost = this.gone()
      .filter(({ monitor, ending }) => ending !== 'finished' && upstream.has(monitor))
      .at(-1);
    if (!lost) return;
    throw new Error(
      `${lost.monitor.title} was unsubscribed in mid-run, as by retry or switchMap, and its state is gone. The last checkpoint stands. ` +
        'Retry only the call that can fail, as with the option retry of mapAsync, or start the pipeline again',
    );
  }

  /** Records for the steps of inner graphs that hold state now. No barrier reaches those. */
  leftOut(): StepRecord<never>[] {
    const records: StepRecord<never>[] = [];
    for (const { monitors, nesting } of this.graph.graphs()) {
      // What works on results is like any other RxJS operator there.
      if (!nesting || nesting.arrival.followsResults) continue;
      const { step } = nesting.consumer as Partial<StepMonitor>;
      const feedsSource = step instanceof SourceStep;
      // A source that is read again from its start makes that state again.
      if (feedsSource && step.settings.replayable) continue;
      const loss = feedsSource ? 'before a source' : 'subscribed later';
      for (const monitor of monitors) {
        const holdsState = monitor.report().liveKeys > 0;
        if (holdsState) records.push(lostRecord(monitor.site.name, loss));
        if (holdsState || (monitor.role === 'source' && !feedsSource)) this.warnOf(monitor, loss);
      }
    }
    return records;
  }

  private warnOf({ site }: StepMonitor, loss: keyof typeof ADVICE): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    const [problem, cure] = ADVICE[loss];
    console.warn(
      `rxbeam: ${show(site.name)} ${problem}, so no checkpoint holds it, and one that lacks its state will be refused. ${cure}.`,
    );
  }
}
