// Confluent's own serializers, against its in-memory registry.
import { create, mapElements, runPipeline, toValues } from 'rxbeam';
import { readKafka, writeKafka } from 'rxbeam/io/kafka';
import { lastValueFrom, toArray } from 'rxjs';
import { sharedCluster as cluster, uniqueName, until } from './support';
import { linesIn, newTopic, run } from './workers';

const confluent = jest.requireActual(
  `${process.env.RXBEAM_REGISTRY_CLIENT}/node_modules/@confluentinc/schemaregistry`,
);
const { SchemaRegistryClient, SerdeType } = confluent;

test.each([
  ['Avro', 'AVRO', { type: 'record', name: 'Sale', fields: [{ name: 'cents', type: 'int' }] }],
  ['Json', 'JSON', { type: 'object', properties: { cents: { type: 'integer' } } }],
])('%s values are written and read, embedded and on the engine', async (kind, schemaType, schema) => {
  const [input, output] = [await newTopic(), await newTopic()];
  const registry = SchemaRegistryClient.newClient({ baseURLs: ['mock://'] });
  for (const topic of [input, output])
    await registry.register(`${topic}-value`, { schemaType, schema: JSON.stringify(schema) });
  const serializer = new confluent[`${kind}Serializer`](registry, SerdeType.VALUE, {
    useLatestVersion: true,
  });
  const deserializer = new confluent[`${kind}Deserializer`](registry, SerdeType.VALUE, {});
  const formatIn = (topic) => ({
    value: {
      encode: (sale) => serializer.serialize(topic, sale),
      decode: (bytes) => deserializer.deserialize(topic, Buffer.from(bytes)),
    },
  });
  await runPipeline(
    create([1, 2].map((cents) => ['shop', { cents }])).pipe(writeKafka(cluster, input, formatIn(input))),
  ).done;
  const doubled = mapElements(([key, { cents }]) => [key, { cents: 2 * cents }]);
  run(
    () =>
      readKafka(cluster, input, formatIn(input)).pipe(doubled, writeKafka(cluster, output, formatIn(output))),
    { applicationId: uniqueName('app') },
  );
  const read = () =>
    lastValueFrom(
      readKafka(cluster, output, { ...formatIn(output), until: 'end' }).pipe(toValues(), toArray()),
    );
  await until(async () => (await linesIn(output)).length === 2);
  expect((await read()).map(([, { cents }]) => cents)).toEqual([2, 4]);
});
