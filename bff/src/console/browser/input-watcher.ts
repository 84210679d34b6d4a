/** RFB 3.8 begins with the client's version, its choice of security and its wish to share the screen. */
const handshakeBytes = 14;
const [setPixelFormat, setEncodings, updateRequest, key, pointer, cutText] = [0, 2, 3, 4, 5, 6];
const [setDesktopSize, qemu] = [251, 255];
/** No message needs more of its beginning to tell its length. */
const headBytes = 8;

/** A message's length, or undefined while `head` is too short to tell. Infinity for a kind that is not known. */
function lengthOf(head: Buffer): number | undefined {
  const needing = (bytes: number, length: () => number): number | undefined =>
    head.length < bytes ? undefined : length();
  switch (head[0]) {
    case setPixelFormat:
      return 20;
    case setEncodings:
      return needing(4, () => 4 + 4 * head.readUInt16BE(2));
    case updateRequest:
      return 10;
    case key:
      return 8;
    case pointer:
      return 6;
    case cutText:
      return needing(8, () => 8 + Math.abs(head.readInt32BE(4)));
    case setDesktopSize:
      return needing(7, () => 8 + 16 * head.readUInt8(6));
    case qemu:
      return needing(2, () => (head[1] === 0 ? 12 : Infinity));
    default:
      return Infinity;
  }
}

/** Follows what a browser sends to QEMU, to tell keys and the mouse from its constant requests for the picture. */
export class InputWatcher {
  lastInputAt = Date.now();
  private toSkip = handshakeBytes;
  private head = Buffer.alloc(0);

  add(data: Buffer): void {
    for (let at = 0; at < data.length;) {
      const skipped = Math.min(this.toSkip, data.length - at);
      this.toSkip -= skipped;
      if ((at += skipped) === data.length) return;
      const head = Buffer.concat([this.head, data.subarray(at, at + headBytes)]);
      const length = lengthOf(head);
      if (length === undefined) return void (this.head = head);
      if (head[0] === key || head[0] === pointer || head[0] === qemu) this.lastInputAt = Date.now();
      [this.toSkip, this.head] = [length - this.head.length, Buffer.alloc(0)];
    }
  }
}
