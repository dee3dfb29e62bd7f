// Runs the specs in test/kafka against a broker that it installs, starts and stops itself, or against the
// one that RXBEAM_KAFKA names. Its arguments go to jest; with --bench it runs the benchmark instead.
import { installMissing } from './integration/install.mjs';
import { launch } from './integration/processes.mjs';
import { runScript } from './integration/run-script.mjs';
import { brokerNeeds, fetchBroker, removeData, startBroker } from './kafka/broker.mjs';
import { installClient, installRegistryClient } from './kafka/client.mjs';

function commandFor(args) {
  const rest = args.filter((arg) => arg !== '--bench');
  if (rest.length < args.length) return ['npm', ['run', 'bench', '--', 'kafka', ...rest]];
  const node = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'];
  // As a root and not as a pattern, so that a pattern among the arguments narrows the run.
  return [process.execPath, [...node, 'node_modules/jest/bin/jest.js', ...rest, '--roots=test/kafka']];
}

async function runSpecs() {
  // Even with a broker given, as some specs start their own.
  await installMissing(brokerNeeds);
  await fetchBroker();
  await installClient();
  const env = {
    ...process.env,
    RXBEAM_REGISTRY_CLIENT: await installRegistryClient(),
    RXBEAM_KAFKA: process.env.RXBEAM_KAFKA || (await startBroker()),
  };
  const task = launch(...commandFor(process.argv.slice(2)), { env, stdio: 'inherit' });
  const code = await task.exited;
  // Ends any broker or worker that a spec has left behind.
  await task.stop();
  return code;
}

await runScript(runSpecs, removeData);
