// A broker that enforces ACLs, with logins by OAUTHBEARER. The rights are those in the manual's table.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as beam from 'rxbeam';
import { KafkaFormat, readKafka, resetOnKafka, writeKafka } from 'rxbeam/io/kafka';
import { allow } from './acls';
import { createTopic, freePorts, produce, startBroker, until } from './support';
import { linesIn, run } from './workers';

let broker, port, warn;

beforeAll(async () => {
  [port] = await freePorts(1);
  broker = await startBroker((plain, controller) => [
    `listeners=PLAINTEXT://127.0.0.1:${plain},CONTROLLER://127.0.0.1:${controller},SASL_PLAINTEXT://127.0.0.1:${port}`,
    `advertised.listeners=PLAINTEXT://127.0.0.1:${plain},SASL_PLAINTEXT://127.0.0.1:${port}`,
    'listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT',
    'sasl.enabled.mechanisms=OAUTHBEARER',
    'listener.name.sasl_plaintext.oauthbearer.sasl.jaas.config=org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";',
    'authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer',
    'super.users=User:ANONYMOUS',
  ]);
  await createTopic(broker.cluster, 'input', 2);
  await produce(
    broker.cluster,
    'input',
    [1, 2, 5000].map((timestamp) => ({ partition: 0, key: 'k', value: 'x', timestamp })),
  );
});
afterAll(() => broker?.stop());
beforeEach(() => (warn = jest.spyOn(console, 'warn').mockImplementation(() => {})));
afterEach(() => warn.mockRestore());

function loggedInAs(user) {
  const part = (claims) => Buffer.from(JSON.stringify(claims)).toString('base64url');
  return {
    brokers: [`127.0.0.1:${port}`],
    config: { 'security.protocol': 'sasl_plaintext', 'sasl.mechanism': 'OAUTHBEARER', log_level: 0 },
    async oauthBearerToken() {
      const now = Math.floor(Date.now() / 1000);
      return {
        value: `${part({ alg: 'none' })}.${part({ sub: user, iat: now - 5, exp: now + 3600 })}.`,
        expiresAt: new Date((now + 3600) * 1000),
      };
    },
  };
}

/** From the manual, for an application of this name. */
function rightsFor(who, app) {
  const names = { 'Each input': 'input', 'Each output, and the dead-letter topic': `${app}.out` };
  const rows = readFileSync(`${__dirname}/../../docs/kafka-operations.md`, 'utf8').matchAll(
    /^\| ([^|]+) \| (Topic|Group|TransactionalId) \| ([^|]+) \| ([^|]+) \|/gm,
  );
  return [...rows].flatMap(([, users, resource, name, operations]) =>
    users.includes(who)
      ? operations
          .split(', ')
          .map((operation) => [
            resource,
            names[name] ?? name.replaceAll('`', '').replace(/APP|GROUP/, app),
            operation,
          ])
      : [],
  );
}

/** A user with the application's name, and these rights. */
async function application(app, who, isLeftOut = () => false) {
  await createTopic(broker.cluster, `${app}.out`);
  await allow(
    broker.cluster.brokers[0],
    app,
    rightsFor(who, app).filter((rule) => !isLeftOut(rule.join(' '))),
  );
  await sleep(500);
  const cluster = loggedInAs(app);
  return (reading = {}) =>
    readKafka(cluster, 'input', { partitionIdleTimeout: 500, ...reading }).pipe(
      beam.windowInto(beam.FixedWindows.of(1000)),
      beam.combinePerKey(beam.Count.all()),
      writeKafka(cluster, `${app}.out`, { value: KafkaFormat.json() }),
    );
}

/** Or until the worker has failed, so that nothing is left polling after the test. */
const counted = (app, worker?) =>
  until(
    async () => worker?.state === 'failed' || (await linesIn(`${app}.out`, broker.cluster)).includes('k 2'),
  );
const PAST_FIRST_PURGE = 7000;

test("a worker needs no more than the manual's rights, and nor does a reset", async () => {
  const pipeline = await application('whole', 'Worker');
  const worker = run(pipeline, { applicationId: 'whole' });
  await Promise.race([counted('whole').then(() => sleep(PAST_FIRST_PURGE)), worker.done]);
  await worker.stop();
  expect(warn.mock.calls).toEqual([]);
  await expect(resetOnKafka(pipeline, { applicationId: 'whole' })).rejects.toThrow(/authorization failed/i);
  await resetOnKafka(await application('whole', 'Reset'), { applicationId: 'whole', to: 0 });
});

test('nor does an embedded pipeline', async () => {
  const pipeline = beam.runPipeline((await application('embedded', 'Embedded'))({ groupId: 'embedded' }), {
    checkpoints: beam.checkpointTo(beam.memoryStore()),
  });
  await Promise.race([counted('embedded'), pipeline.done]);
  await pipeline.suspend();
  expect(warn.mock.calls).toEqual([]);
});

test.each(
  [
    'Topic input Read',
    '.out Write',
    'Group',
    'TransactionalId',
    '-state Read',
    '-state Write',
    '-shuffle Create',
  ].map((rule, index) => [rule, `lacking${index}`]),
)('without the right %s, a worker ends and says so', async (rule, app) => {
  const pipeline = await application(app, 'Worker', (each) => each.includes(rule));
  // Only a second run reads state.
  const twice = async () => {
    const first = run(pipeline, { applicationId: app });
    await counted(app, first);
    await first.stop();
    await run(pipeline, { applicationId: app }).done;
  };
  await expect(twice()).rejects.toThrow(/authoriz/i);
});

test('a purge that is refused gives one warning, and the work goes on', async () => {
  const worker = run(await application('hoarder', 'Worker', (rule) => rule.includes('Delete')), {
    applicationId: 'hoarder',
  });
  await counted('hoarder');
  await until(() => warn.mock.calls.length > 0);
  expect([worker.state, warn.mock.calls]).toEqual([
    'running',
    [[expect.stringMatching(/delete records of hoarder-shuffle.*authorization/i)]],
  ]);
});

test('a token that cannot be had is an error that says why', async () => {
  const cluster = {
    ...loggedInAs('nobody'),
    oauthBearerToken: () => Promise.reject(new Error('the login server is away')),
  };
  await expect(beam.runPipeline(readKafka(cluster, 'input')).done).rejects.toThrow(
    'the login server is away',
  );
});
