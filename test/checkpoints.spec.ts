import fc from 'fast-check';
import { combinePerKey, element, groupByKey, ToList, watermark, windowInto } from 'rxbeam';
import { scripts, triggerOptions, twoInputs, windowFns } from './arbitraries';
import { cases, windowingOf, writePane } from './beam-cases/scenario';
import { playWithRestarts } from './restarts';
import { slowStep, statefulSteps } from './stateful-steps';
import { check, sorted } from './support';

const stopsIn = (script) => fc.uniqueArray(fc.nat(script.length), { minLength: 1, maxLength: 3 });
const withStops = (arbitrary) => arbitrary.chain((script) => fc.tuple(fc.constant(script), stopsIn(script)));

describe('a run that is stopped, restored and continued gives the panes of an unbroken one', () => {
  test.each([
    ['groupByKey', groupByKey()],
    ['combinePerKey', combinePerKey(ToList.of())],
  ])("for Beam's cases under %s, stopped before every step", async (_name, grouping) => {
    for (const scenario of cases) {
      const script = scenario.steps
        .slice(0, -1)
        .map((step) =>
          step.element
            ? element(step.element.slice(0, 2), step.element[2])
            : (step.clock ?? watermark(step.watermark)),
        );
      const steps = await playWithRestarts(script, (source) => source.pipe(windowingOf(scenario), grouping), [
        ...scenario.steps.keys(),
      ]);
      const panes = steps.map((messages) =>
        messages
          .filter(({ kind }) => kind === 'element')
          .map(writePane)
          .sort(),
      );
      expect([scenario.id, panes]).toEqual([
        scenario.id,
        scenario.steps.map((step) => [...(step.panes ?? [])].sort()),
      ]);
    }
  });

  test('for any windows and trigger', () =>
    check(
      fc.asyncProperty(
        withStops(scripts),
        windowFns,
        triggerOptions,
        async ([script, stops], windowFn, options) => {
          const build = (source) => source.pipe(windowInto(windowFn, options), combinePerKey(ToList.of()));
          expect(await playWithRestarts(script, build, stops)).toEqual(await playWithRestarts(script, build));
        },
      ),
    ));

  test.each(Object.entries(statefulSteps))('for %s', (_name, build) =>
    check(
      fc.asyncProperty(withStops(twoInputs), async ([script, stops]) => {
        expect(await playWithRestarts(script, build, stops)).toEqual(await playWithRestarts(script, build));
      }),
      25,
    ),
  );

  test.each([true, false])('for calls in flight, which begin again (ordered: %p)', (ordered) =>
    check(
      fc.asyncProperty(withStops(scripts), async ([script, stops]) => {
        const run = async (at) =>
          (ordered ? Array.from : sorted)((await playWithRestarts(script, slowStep(ordered), at)).flat());
        expect(await run(stops)).toEqual(await run([]));
      }),
      40,
    ),
  );
});
