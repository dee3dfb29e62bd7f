// The native client is installed outside the project, where `npm ci` leaves it alone, and linked in.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { installMissing } from '../integration/install.mjs';
import { findProgram, run } from '../integration/processes.mjs';

const PACKAGE = '@confluentinc/kafka-javascript';
const VERSION = '1.11';
const REGISTRY = '@confluentinc/schemaregistry';
const REGISTRY_VERSION = '1.10';

const { KAFKA_CACHE, XDG_CACHE_HOME } = process.env;
const CACHE = resolve(KAFKA_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'rxbeam-kafka'));
const HOME = join(CACHE, `client-${VERSION}-${process.arch}-abi${process.versions.modules}`);
const INSTALLED = join(HOME, 'node_modules', PACKAGE);
const LINK = resolve('node_modules', PACKAGE);

// Under `npm run`, these would point npm back at the project.
const { npm_config_local_prefix: _prefix, npm_package_json: _json, ...env } = process.env;

const buildNeeds = [
  { packages: ['build-essential'], isInstalled: () => findProgram('g++') && findProgram('make') },
  { packages: ['python3'], isInstalled: () => findProgram('python3') },
  { packages: ['libssl-dev'], isInstalled: () => existsSync('/usr/include/openssl/ssl.h') },
  { packages: ['zlib1g-dev'], isInstalled: () => existsSync('/usr/include/zlib.h') },
];

const loads = (folder) =>
  spawnSync(process.execPath, ['-e', 'require(process.argv[1])', folder]).status === 0;

export async function installClient() {
  if (loads(LINK)) return;
  if (!loads(INSTALLED)) await install();
  rmSync(LINK, { recursive: true, force: true });
  mkdirSync(dirname(LINK), { recursive: true });
  symlinkSync(INSTALLED, LINK, 'dir');
}

/** Confluent's Schema Registry client brings several clouds' SDKs, so only these specs have it. Gives its folder. */
export async function installRegistryClient() {
  const home = join(CACHE, `registry-${REGISTRY_VERSION}`);
  if (!loads(join(home, 'node_modules', REGISTRY))) await installIn(home, REGISTRY, REGISTRY_VERSION);
  return home;
}

async function installIn(home, name, version) {
  console.log(`Installing ${name} in ${home}`);
  rmSync(home, { recursive: true, force: true });
  mkdirSync(home, { recursive: true });
  writeFileSync(join(home, 'package.json'), JSON.stringify({ dependencies: { [name]: version } }));
  await run('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: home, env });
}

async function install() {
  await installIn(HOME, PACKAGE, VERSION);
  const preGyp = (command, more) =>
    run('npm', ['exec', '--no', '-c', `node-pre-gyp ${command}`], {
      cwd: INSTALLED,
      env: { ...env, ...more },
    });

  await preGyp('install').catch(() => {});
  if (loads(INSTALLED)) return;

  console.log('No prebuilt binary could be had. Compiling one takes some minutes.');
  await installMissing(buildNeeds);
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node.h')) ? { npm_config_nodedir: prefix } : {};
  await preGyp('rebuild', { CKJS_LINKING: 'dynamic', ...headers });
  if (!loads(INSTALLED)) throw new Error(`${PACKAGE} was built in ${INSTALLED}, but does not load`);
}
