const utf8 = /* @__PURE__ */ new TextEncoder();
const fromUtf8 = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true });
const LONE_SURROGATE = /\p{Surrogate}/u;
/** Up to this length, a loop is quicker than a call to the host's text coder. */
const SHORT = 24;

export class ByteWriter {
  length = 0;
  private bytes = new Uint8Array(1024);
  private view = new DataView(this.bytes.buffer);

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** A whole number from 0 to 2^53, seven bits a byte. */
  count(value: number): void {
    this.reserve(8);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.bytes[this.length++] = (rest & 127) | 128;
    this.bytes[this.length++] = rest;
  }

  float(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  blob(bytes: Uint8Array): void {
    this.count(bytes.length);
    this.append(bytes);
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** As UTF-8, or where that can't hold it, as UTF-16. The length's lowest bit says which. */
  text(text: string): void {
    if (text.length <= SHORT && this.ascii(text)) return;
    if (LONE_SURROGATE.test(text)) {
      this.count(text.length * 2 + 1);
      for (let index = 0; index < text.length; index++) this.count(text.charCodeAt(index));
    } else {
      const bytes = utf8.encode(text);
      this.count(bytes.length * 2);
      this.append(bytes);
    }
  }

  finish(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  private ascii(text: string): boolean {
    this.reserve(text.length + 1);
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code >= 128) return false;
      this.bytes[this.length + 1 + index] = code;
    }
    this.bytes[this.length] = text.length * 2;
    this.length += text.length + 1;
    return true;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const bytes = new Uint8Array(Math.max(this.length + more, this.bytes.length * 2));
    bytes.set(this.finish());
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}

export class ByteReader {
  at = 0;
  protected end: number;
  private readonly view: DataView;

  constructor(readonly bytes: Uint8Array) {
    this.end = bytes.length;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get isAtEnd(): boolean {
    return this.at === this.end;
  }

  /** Reads only these bytes from now on. */
  seek(start: number, end = this.bytes.length): this {
    this.at = start;
    this.end = end;
    return this;
  }

  byte(): number {
    return this.bytes[this.take(1)]!;
  }

  count(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  float(): number {
    return this.view.getFloat64(this.take(8), true);
  }

  /** A view of the input, not a copy. */
  blob(length = this.count()): Uint8Array {
    return this.bytes.subarray(this.take(length), this.at);
  }

  text(): string {
    const header = this.count();
    const length = Math.floor(header / 2);
    if (header % 2 === 1) {
      let text = '';
      for (let left = length; left > 0; left--) text += String.fromCharCode(this.count());
      return text;
    }
    const start = this.take(length);
    if (length <= SHORT) {
      const codes = new Array<number>(length);
      let bits = 0;
      for (let index = 0; index < length; index++) bits |= codes[index] = this.bytes[start + index]!;
      if (bits < 128) return String.fromCharCode(...codes);
    }
    return fromUtf8.decode(this.bytes.subarray(start, this.at));
  }

  private take(length: number): number {
    const { at } = this;
    if (!(at + length <= this.end)) throw new RangeError('the stored bytes are cut short');
    this.at += length;
    return at;
  }
}
