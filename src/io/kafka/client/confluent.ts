import { checkOptions, invalid } from '../../../model/checks';
import { toInstant } from '../../../model/instant';
import { messageOf } from '../../../model/step-error';
import { loadPeer } from '../../core/load-peer';
import type { KafkaClient, KafkaCluster } from './client';
import type { NativeLibrary } from './native';
import { ConfluentAdmin } from './native-admin';
import { ConfluentConsumer } from './native-consumer';
import { ConfluentProducer } from './native-producer';

const PACKAGE: string = '@confluentinc/kafka-javascript';

export function checkCluster(step: string, cluster: KafkaCluster): KafkaCluster {
  checkOptions(`${step}: the cluster's`, cluster, {
    brokers: 'any',
    config: 'any',
    oauthBearerToken: 'function',
  });
  const { brokers } = cluster;
  if (Array.isArray(brokers) && brokers.length > 0 && brokers.every((broker) => typeof broker === 'string'))
    return cluster;
  throw invalid(`${step}: brokers`, brokers, "a list such as ['localhost:9092']");
}

export async function confluentClient(cluster: KafkaCluster): Promise<KafkaClient> {
  const loaded = await loadPeer(
    PACKAGE,
    () => import(PACKAGE) as Promise<NativeLibrary & { default?: NativeLibrary }>,
  );
  const library = loaded.default ?? loaded;
  const brokers = cluster.brokers.join(',');
  // One set of settings serves all kinds of client, and each would warn of those that are for another.
  const { oauthBearerToken: ask } = cluster;
  const config = {
    log_level: 3,
    ...cluster.config,
    ...(ask && { oauthbearer_token_refresh_cb: () => nativeToken(ask) }),
    'bootstrap.servers': brokers,
  };
  return {
    consumer: async (groupId, { isCooperative = false, defaults } = {}) =>
      new ConfluentConsumer(library, { ...defaults, ...config }, groupId, isCooperative).connect(brokers),
    producer: async (transactionalId, defaults) =>
      new ConfluentProducer(library, { ...defaults, ...config }, transactionalId).connect(brokers),
    admin: () => new ConfluentAdmin(library, config),
  };
}

/** The client takes a throw here as a failed login, and asks again later. */
async function nativeToken(ask: NonNullable<KafkaCluster['oauthBearerToken']>): Promise<object> {
  try {
    const { value, expiresAt, principal, extensions } = await ask();
    if (typeof value !== 'string') throw new TypeError("the token's value must be text");
    return {
      tokenValue: value,
      lifetime: toInstant("the token's expiresAt", expiresAt),
      principal,
      extensions,
    };
  } catch (cause) {
    throw new Error(messageOf(cause), { cause });
  }
}
