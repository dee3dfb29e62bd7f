import * as beam from 'rxbeam';
import { readKafka, writeKafka } from 'rxbeam/io/kafka';
import { produce, sharedCluster as cluster, uniqueName, until } from './support';
import { linesIn, newTopic, run } from './workers';

test.each(['embedded', 'on the engine'])(
  '%s, a lookup table is loaded before it is read, and then kept up to date',
  async (mode) => {
    const [orders, prices, output] = [await newTopic(2), await newTopic(3), await newTopic()];
    const rows = Array.from({ length: 30_000 }, (_, n) => ({ key: `k${n}`, value: 'old' }));
    const asked = rows.filter((_, n) => n % 1000 === 999);
    await produce(cluster, prices, rows);
    await produce(cluster, orders, asked);
    const pipeline = () =>
      readKafka(cluster, orders).pipe(
        beam.parDo(([key], { side }) => [[key, side.prices.get(key) ?? 'missing']], {
          sideInputs: { prices: beam.View.map(readKafka(cluster, prices)) },
        }),
        writeKafka(cluster, output),
      );
    const embedded = mode === 'embedded' && beam.runPipeline(pipeline());
    if (!embedded) run(pipeline, { applicationId: uniqueName('app') });
    try {
      await until(async () => (await linesIn(output)).length >= asked.length);
      expect(await linesIn(output)).toEqual(asked.map(({ key }) => `${key} old`).sort());
      await produce(cluster, prices, [{ key: 'k0', value: 'new' }]);
      await until(async () => {
        await produce(cluster, orders, [rows[0]]);
        return (await linesIn(output)).includes('k0 new');
      });
    } finally {
      if (embedded) await embedded.cancel();
    }
  },
);
