// The client can't make ACLs, so this speaks CreateAcls, version 1, itself.
import { once } from 'node:events';
import { connect } from 'node:net';

const RESOURCES = { Topic: 2, Group: 3, TransactionalId: 5 };
const OPERATIONS = { Read: 3, Write: 4, Create: 5, Delete: 6 };
const [CREATE_ACLS, LITERAL, PREFIXED, ALLOW] = [30, 3, 4, 3];

const int = (bytes, value) => Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex');
const text = (value) => Buffer.concat([int(2, value.length), Buffer.from(value)]);

/** Each rule is a kind of resource, its name, and an operation. A name that ends in `*` is a prefix. */
export async function allow(broker, user, rules) {
  const request = Buffer.concat([
    ...[int(2, CREATE_ACLS), int(2, 1), int(4, 1), text('spec'), int(4, rules.length)],
    ...rules.flatMap(([resource, name, operation]) => [
      ...[
        int(1, RESOURCES[resource]),
        text(name.replace(/\*$/, '')),
        int(1, name.endsWith('*') ? PREFIXED : LITERAL),
      ],
      ...[text(`User:${user}`), text('*'), int(1, OPERATIONS[operation]), int(1, ALLOW)],
    ]),
  ]);
  const [host, port] = broker.split(':');
  const socket = connect(Number(port), host);
  socket.write(Buffer.concat([int(4, request.length), request]));
  const [response] = await once(socket, 'data').finally(() => socket.destroy());
  for (
    let at = 16, left = rules.length;
    left > 0;
    left--, at += 4 + Math.max(response.readInt16BE(at + 2), 0)
  )
    if (response.readInt16BE(at) !== 0)
      throw new Error(`the broker refused an ACL: ${response.subarray(at + 4)}`);
}
