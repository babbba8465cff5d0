// Turns a program's bytes into text. A byte that is not part of a UTF-8 character stands for itself, as in Latin-1.

/** @param {number} lead */
const lengthAfter = (lead) => (lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);

/** The second byte rules out long forms, surrogates and what lies beyond Unicode. @param {number[]} start @param {number} byte */
function canFollow(start, byte) {
  const lead = start.length === 1 ? start[0] : 0;
  const least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  return byte >= least && byte <= (lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf);
}

export class Decoder {
  /** The start of a character whose end is yet to come. @type {number[]} */
  held = [];

  /** @param {Uint8Array} bytes */
  decode(bytes) {
    let text = "";
    for (const byte of bytes) {
      if (this.held.length > 0 && !canFollow(this.held, byte)) text += this.flush();
      if (this.held.length === 0 && lengthAfter(byte) === 1) text += String.fromCharCode(byte);
      else if (this.held.push(byte) === lengthAfter(this.held[0])) text += this.takeCharacter();
    }
    return text;
  }

  takeCharacter() {
    const [lead, ...rest] = this.held.splice(0);
    return String.fromCodePoint(rest.reduce((code, byte) => (code << 6) | (byte & 63), lead & (63 >> rest.length)));
  }

  flush() {
    return String.fromCharCode(...this.held.splice(0));
  }
}
