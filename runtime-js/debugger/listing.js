// The program's files, with the class that the compiler has given each byte.
// An address counts the bytes of all files, as the runtime does.

/** @typedef {{ name: string, length: number, isUtf8: boolean, firstAddress: number }} FileDescription */
/**
 * @typedef {object} Description
 * @property {number} wasmLength
 * @property {FileDescription[]} files
 * @property {[name: string, url: string][]} scripts
 * @property {boolean} takesKeys
 * @property {number | null} timeLimit
 */

/** In the order of the compiler's. */
const CLASS_NAMES = ["comment", "command", "number", "literal", "procedure", "path", "data"];
const IS_STOP = 0x80;
export const LINE_FEED = 10;

const utf8 = new TextDecoder();

export class ListedFile {
  /** The offset at which each line starts. */
  lineStarts = [0];

  /** @param {FileDescription} description @param {Uint8Array} bytes Its text, and then its classes. */
  constructor({ name, length, isUtf8, firstAddress }, bytes) {
    this.name = name;
    this.isUtf8 = isUtf8;
    this.firstAddress = firstAddress;
    this.text = bytes.subarray(0, length);
    this.classes = bytes.subarray(length, 2 * length);
    for (let offset = 0; offset < length - 1; offset++) if (this.text[offset] === LINE_FEED) this.lineStarts.push(offset + 1);
  }

  /** @param {number} offset */
  startsCharacter(offset) {
    return !this.isUtf8 || this.text[offset] >> 6 !== 0b10;
  }

  /** @param {number} offset */
  characterEnd(offset) {
    do offset++;
    while (!this.startsCharacter(offset));
    return offset;
  }

  /** @param {number} offset */
  character(offset) {
    const byte = this.text[offset];
    return byte < 0x80 || !this.isUtf8 ? String.fromCharCode(byte) : utf8.decode(this.text.subarray(offset, this.characterEnd(offset)));
  }

  /** @param {number} offset */
  className(offset) {
    return CLASS_NAMES[this.classes[offset] & ~IS_STOP];
  }

  /** Whether a command starts here. @param {number} offset */
  isStop(offset) {
    return this.classes[offset] >= IS_STOP;
  }

  /** The nearest command from here on, in one direction. @param {number} offset @param {1 | -1} direction */
  nextStop(offset, direction) {
    while (offset >= 0 && offset < this.text.length && !this.isStop(offset)) offset += direction;
    return this.isStop(offset) ? offset : undefined;
  }

  /** The command that a byte belongs to. A number is the parameter of the next one. @param {number} offset */
  commandAt(offset) {
    const name = this.className(offset);
    if (name === "number" || name === "literal" || name === "path") return this.nextStop(offset, name === "number" ? 1 : -1);
    return this.isStop(offset) ? offset : undefined;
  }
}

/** The last index whose number is at most this one. @param {number[]} sorted @param {number} number */
export function indexAtOrBefore(sorted, number) {
  let [low, high] = [0, sorted.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= number) low = middle;
    else high = middle;
  }
  return low;
}

export class Listing {
  /** @param {FileDescription[]} descriptions @param {Uint8Array} bytes */
  constructor(descriptions, bytes) {
    this.files = descriptions.map((description) => {
      const file = new ListedFile(description, bytes);
      bytes = bytes.subarray(2 * description.length);
      return file;
    });
  }

  /** Nothing for the bundled library. @param {number} address */
  fileAt(address) {
    return this.files.find(({ firstAddress, text }) => address >= firstAddress && address < firstAddress + text.length);
  }

  /** As in a message, but without the main file's name. @param {number} address */
  placeOf(address) {
    const file = this.fileAt(address);
    if (!file) return undefined;
    const offset = address - file.firstAddress;
    const line = indexAtOrBefore(file.lineStarts, offset);
    let column = 1;
    for (let at = file.lineStarts[line]; at < offset; at++) column += Number(file.startsCharacter(at));
    return `${file === this.files[0] ? "" : `${file.name}:`}${line + 1}:${column}`;
  }

  /** @param {number} address */
  characterAt(address) {
    const file = this.fileAt(address);
    return file?.character(address - file.firstAddress);
  }
}
