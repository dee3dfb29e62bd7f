// A worker process, which tells its parent what it has and what it has had to retry.
import { runOnKafka } from 'rxbeam/io/kafka';
import { shop } from './shop';

const { cluster, name } = JSON.parse(process.argv[2]);
const retries = [];
const worker = runOnKafka(() => shop(cluster, name, name), {
  applicationId: name,
  onRetry: (error) => retries.push(error.message),
});
const report = setInterval(() => process.send({ partitions: worker.partitions, retries }), 100);
process.once('disconnect', () => process.exit(1));
await worker.done;
clearInterval(report);
process.channel.unref();
