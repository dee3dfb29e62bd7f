// Tasks over topics that are arrays, so that a test decides when each fetches, commits and crashes.
import { inspect } from 'node:util';
import { mapElements, onDropped } from 'rxbeam';
import { KafkaFormat, readKafka, writeKafka } from 'rxbeam/io/kafka';
import { VirtualTimeScheduler } from 'rxjs';
import { partitionOf } from '../../src/cluster/partitioner';
import { Task } from '../../src/cluster/task';
import { MetricRegistry } from '../../src/pipeline/metrics/registry';

export const nowhere = { brokers: ['never-dialled:1'] };
export const read = (topic, options = {}) =>
  readKafka(nowhere, topic, {
    name: topic,
    value: KafkaFormat.json(),
    maxDelay: 10,
    until: 'end',
    ...options,
  });
export const written = (value) => inspect(value, { depth: 9, breakLength: Infinity, maxArrayLength: null });
export const write = (results$) =>
  results$.pipe(
    onDropped(() => {}),
    mapElements((value) => [null, written(value)]),
    writeKafka(nowhere, 'out', {
      headers: (_, { timestamp, window, pane }) => ({ at: written([timestamp, window, pane]) }),
    }),
  );

export class Cluster {
  scheduler = new VirtualTimeScheduler();
  logs = new Map();
  members = [];

  /** `inputs` gives each topic's records, as `[key, value, timestamp, partition?]`. */
  constructor(
    public build,
    public partitions,
    inputs,
    public settings = {},
  ) {
    this.topics = [...Object.keys(inputs), 'shuffle'];
    for (const [topic, records] of Object.entries(inputs))
      for (const [key, value, timestamp, partition = partitionOf(key, partitions)] of records)
        this.append({
          topic,
          partition,
          timestamp,
          key: Buffer.from(key),
          value: Buffer.from(JSON.stringify(value)),
        });
    for (let partition = 0; partition < partitions; partition++)
      this.members.push({
        state: new Map(),
        committed: Object.fromEntries(this.topics.map((topic) => [topic, 0])),
      });
  }

  log(topic, partition = 0) {
    const name = `${topic}/${partition}`;
    return this.logs.get(name) ?? this.logs.set(name, []).get(name);
  }

  append(record) {
    const log = this.log(record.topic, record.partition);
    log.push({ ...record, offset: log.length });
  }

  /** Starts a task from what is committed. Whatever ran before is lost. */
  start(partition) {
    const member = this.members[partition];
    member.task?.stop();
    member.offsets = { ...member.committed };
    member.task = new Task(this.build, {
      partition,
      partitions: this.partitions,
      shuffleTopic: 'shuffle',
      stateTopic: 'state',
      coders: [],
      discard: [],
      options: {},
      scheduler: this.scheduler,
      registry: new MetricRegistry(),
      ...this.settings,
    });
    const topics = this.topics.map((topic) => [
      topic,
      {
        partitions: this.partitions,
        starts: [{ partition, offset: member.offsets[topic], stable: this.log(topic, partition).length }],
      },
    ]);
    member.task.start(member.state, new Map(topics));
  }

  startAll() {
    this.members.forEach((_, partition) => this.start(partition));
    return this;
  }

  fetch(partition, topic, most = Infinity) {
    const { task, offsets } = this.members[partition];
    const log = this.log(topic, partition);
    const records = log.slice(offsets[topic], offsets[topic] + most);
    offsets[topic] += records.length;
    const ends = offsets[topic] === log.length ? [{ topic, partition, offset: log.length }] : [];
    task.prepare(topic, { records, ends })();
    return records.length;
  }

  commit(partition) {
    const member = this.members[partition];
    member.task.flush();
    const records = member.task.collect();
    for (const record of records) {
      this.append(record);
      if (record.topic !== 'state') continue;
      if (record.value) member.state.set(String(record.key), Buffer.from(record.value));
      else member.state.delete(String(record.key));
    }
    member.committed = { ...member.offsets };
    return records;
  }

  /** The brokers tell a task where its quiet partitions end. */
  checkEnds(partition) {
    for (const input of this.members[partition].task.inputs)
      input.onHighWatermarks(
        new Map(input.quietPartitions().map(({ topic }) => [partition, this.log(topic, partition).length])),
      );
  }

  /** These tasks poll, check and commit four times a second. */
  run(millis, partitions = this.members.keys()) {
    const live = [...partitions];
    for (let left = millis; left > 0; left -= 250) {
      this.wait(250);
      for (const partition of live) {
        for (const topic of this.topics) this.fetch(partition, topic);
        this.checkEnds(partition);
        this.commit(partition);
      }
    }
    return this;
  }

  wait(millis) {
    const { scheduler } = this;
    scheduler.maxFrames = scheduler.frame + millis;
    scheduler.flush();
    scheduler.frame = scheduler.maxFrames;
  }

  /** Goes on until nothing more happens. */
  settle() {
    for (let moved = 1, round = 0; moved > 0; round++) {
      if (round > 200) throw new Error('the tasks never come to rest');
      moved = 0;
      this.wait(10);
      for (let partition = 0; partition < this.partitions; partition++) {
        for (const topic of this.topics) moved += this.fetch(partition, topic);
        moved += this.commit(partition).length;
      }
    }
    return this;
  }

  get values() {
    return this.log('out')
      .map(({ value }) => String(value))
      .sort();
  }

  get results() {
    return this.log('out')
      .map(({ value, headers }) => `${value} ${headers[0].at}`)
      .sort();
  }
}
