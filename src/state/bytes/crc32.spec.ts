import { gzipSync } from 'node:zlib';
import { crc32 } from './crc32';

test("it is gzip's, at any length and alignment", () => {
  const bytes = Uint8Array.from({ length: 300 }, (_, n) => n * 151);
  for (let length = 0; length < 100; length++) {
    const some = bytes.subarray(length % 7, 3 * length);
    const zipped = gzipSync(some);
    expect(crc32(some)).toBe(zipped.readUInt32LE(zipped.length - 8));
  }
});
