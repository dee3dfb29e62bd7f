import { from } from 'rxjs';
import { sustained } from './checkpoints';
import { huge, incrementals, LIVE_KEYS } from './incremental';
import { consuming, counting, RECORDS } from './kafka';
import { bestOf, type Contender, type Measurement } from './measure';
import { memoryFigures } from './memory';
import { generateEvents, queries } from './nexmark';
import { resumes, ROWS } from './resuming';
import { extremes, scalings } from './scaling';
import { EVENTS, variations, watchedSliding, workloads } from './throughput';

export type Row = Record<string, number>;

/** A table. Each probe of a row runs in a process of its own, and `row` makes the row of their figures. */
export interface Section {
  readonly title: string;
  readonly rows: Record<string, Record<string, () => Measurement | Promise<Measurement>>>;
  row(figures: Record<string, Measurement>): Row;
  /** How often the probes take turns. Each keeps its best. */
  readonly turns: number;
  /** It needs a server or gigabytes, so it runs only when it is named. */
  readonly onRequest?: true;
}

const NEXMARK_EVENTS = 1_000_000;
const SIZES = [1000, 10_000, 100_000, 1_000_000];
/** A job is repeated up to this size, so that a small one is timed warm and for long enough. */
const LEAST_TIMED = 200_000;

const round = (figure: number): number => Number(figure.toPrecision(figure < 10 ? 2 : 3));
const mapValues = <A, B>(record: Record<string, A>, map: (value: A) => B): Record<string, B> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));
const timed = (contenders: Record<string, Contender>): Record<string, () => Measurement> =>
  mapValues(contenders, (contender) => () => bestOf(contender));

function against({ rxbeam, ...rivals }: Record<string, Measurement>): Row {
  const row: Row = { 'M events/s': round(EVENTS / rxbeam!.millis / 1000) };
  for (const [name, { millis, checksum }] of Object.entries(rivals)) {
    if (checksum !== rxbeam!.checksum) throw new Error(`the results differ from those of ${name}`);
    row[`× ${name}`] = round(millis / rxbeam!.millis);
  }
  return row;
}

const nexmark =
  (query: (typeof queries)[number]): Contender =>
  () => {
    const events = generateEvents(NEXMARK_EVENTS, 1);
    return () => {
      let results = 0;
      query.run(from(events)).subscribe(() => results++);
      return results;
    };
  };

function timeOnce(job: (size: number) => Contender, size: number): Measurement {
  const repeats = Math.ceil(LEAST_TIMED / size);
  const { millis, checksum } = bestOf(() => {
    const work = job(size)();
    return () => Array.from({ length: repeats }, work)[0]!;
  });
  return { millis: millis / repeats, checksum };
}

const { plain, ...varied } = variations;
const { plain: unwatched, ...watched } = watchedSliding;

export const sections: Record<string, Section> = {
  throughput: {
    title: 'Sums by key and window, beside rivals',
    rows: mapValues(workloads, timed),
    row: against,
    turns: 3,
  },
  variations: {
    title: 'The fixed workload with one thing changed',
    rows: mapValues(varied, (rxbeam) => timed({ rxbeam, plain: plain! })),
    row: against,
    turns: 2,
  },
  watched: {
    title: 'Sliding 60 s by 1 s, with triggers or timestamps that watch each window',
    rows: mapValues(watched, (rxbeam) => timed({ rxbeam, plain: unwatched! })),
    row: ({ rxbeam, plain }) => ({
      'M events/s': round(EVENTS / rxbeam!.millis / 1000),
      '× plain': round(plain!.millis / rxbeam!.millis),
    }),
    turns: 1,
  },
  scaling: {
    title: 'The time for so many, over that for a tenth as many',
    rows: mapValues(scalings, (job) =>
      Object.fromEntries(SIZES.map((size) => [size, () => timeOnce(job, size)])),
    ),
    row: (times) =>
      Object.fromEntries(
        SIZES.slice(1).map((size) => [size, round(times[size]!.millis / times[size / 10]!.millis)]),
      ),
    turns: 2,
  },
  extremes: {
    title: 'Extremes',
    rows: mapValues(extremes, (job) => timed({ job })),
    row: ({ job }) => ({ ms: round(job!.millis), results: job!.checksum }),
    turns: 1,
  },
  memory: {
    title: 'Memory of a sum',
    rows: mapValues(memoryFigures, (probes) =>
      mapValues(probes, (probe) => () => ({ millis: 0, checksum: probe() })),
    ),
    row: (figures) => mapValues(figures, ({ checksum }) => checksum),
    turns: 1,
  },
  checkpoints: {
    title: 'A checkpoint every five seconds, of 100,000 keys',
    rows: { sum: { sustained } },
    row: ({ sustained: figures }) => mapValues(figures!.row!, round),
    turns: 1,
  },
  incremental: {
    title: `Checkpoints of ${LIVE_KEYS} keys, of which a hundredth change each time`,
    rows: mapValues(incrementals, (probe) => ({ probe })),
    row: ({ probe }) => mapValues(probe!.row!, round),
    turns: 1,
  },
  huge: {
    title: 'A checkpoint of over 2 GiB',
    rows: { 'many keys': { probe: () => huge(2500) }, 'one list': { probe: () => huge(1) } },
    row: ({ probe }) => mapValues(probe!.row!, round),
    turns: 1,
    onRequest: true,
  },
  resume: {
    title: `Going on from 90% of a file of ${ROWS} records`,
    rows: mapValues(resumes, (resume) => ({ resume })),
    row: ({ resume }) => mapValues(resume!.row!, round),
    turns: 2,
  },
  kafka: {
    title: `One worker on ${RECORDS} records in six partitions`,
    rows: {
      'same key': { worker: () => counting('user'), bare: consuming },
      '100 other keys': { worker: () => counting('page'), bare: consuming },
      'the same, not combined first': { worker: () => counting('page', false), bare: consuming },
    },
    row: ({ worker, bare }) => ({
      'k records/s': round(RECORDS / worker!.millis),
      'bare loop': round(RECORDS / bare!.millis),
      '× bare loop': round(bare!.millis / worker!.millis),
      'shuffled, kB': round(worker!.checksum / 1000),
    }),
    turns: 2,
    onRequest: true,
  },
  nexmark: {
    title: `Nexmark, ${NEXMARK_EVENTS} events`,
    rows: Object.fromEntries(
      queries.map((query) => [
        `${query.name} ${query.title}`,
        timed({ query: nexmark(query), q0: nexmark(queries[0]!) }),
      ]),
    ),
    row: ({ query, q0 }) => ({
      'M events/s': round(NEXMARK_EVENTS / query!.millis / 1000),
      '× q0': round(q0!.millis / query!.millis),
      results: query!.checksum,
    }),
    turns: 1,
  },
};
