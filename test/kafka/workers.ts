import { runOnKafka } from 'rxbeam/io/kafka';
import { createTopic, readAll, sharedCluster, uniqueName } from './support';

const workers = [];
afterEach(() => Promise.allSettled(workers.splice(0).map((worker) => worker.stop())));

/** A worker in this process, which is stopped after the test. */
export function run(pipeline, options) {
  workers.push(runOnKafka(pipeline, options));
  workers.at(-1).done.catch(() => {});
  return workers.at(-1);
}

export const newTopic = (partitions = 1, config = {}) =>
  createTopic(sharedCluster, uniqueName('topic'), partitions, config);

export const linesIn = async (topic, cluster = sharedCluster) =>
  (await readAll(cluster, topic)).map(({ key, value }) => `${key} ${value}`).sort();

/** How many elements have left the step of this name. */
export const outOf = (worker, step = 'in') =>
  worker.steps().reduce((sum, { name, elementsOut }) => sum + (name === step ? elementsOut : 0), 0);
