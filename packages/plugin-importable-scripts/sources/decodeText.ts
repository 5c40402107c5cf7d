/** Takes UTF-8, and the UTF-16 that Windows' tools write. It throws on anything else, and drops a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? `utf-16le` : `utf-8`;
  return new TextDecoder(encoding, {fatal: true}).decode(bytes);
}
