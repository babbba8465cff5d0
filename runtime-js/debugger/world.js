// All that passes between the program and the outside. A run depends on nothing else, so a replay
// takes its input and its natives' results from here, and no native is called twice.
import { isPromise, refuseBadRange } from "../loading.js";

/** @typedef {import("../interface.js").Natives} Natives */
/** @typedef {import("./machine.js").Machine} Machine */
/** @typedef {{ first: number, count: number, offset: number, changed?: Uint8Array }} CellRequest Cells that a native has asked for. */
/** @typedef {{ result: number, requests?: CellRequest[], error?: string }} NativeCall */

const MOST_OUTPUT_BYTES = 1 << 22;
const MOST_CALL_BYTES = 1 << 26;
/** Roughly what the engine takes for one object. */
const BYTES_OF_A_RECORD = 48;

export class InputLog {
  /** @type {number[]} */
  bytes = [];
  hasEnded = false;
  wake = () => {};

  /** `null` ends the input. @param {string | null} text */
  add(text) {
    if (this.hasEnded) return;
    this.hasEnded = text === null;
    for (const byte of new TextEncoder().encode(text ?? "")) this.bytes.push(byte);
    this.wake();
  }

  /** @returns {Promise<void>} */
  more() {
    return new Promise((resolve) => (this.wake = resolve));
  }
}

/** A stretch of the output. What falls out of it comes again when the program is replayed. */
export class OutputLog {
  buffer = new Uint8Array(MOST_OUTPUT_BYTES);
  start = 0;
  end = 0;

  /** @param {number} position @param {Uint8Array} bytes */
  write(position, bytes) {
    if (position < this.start || position > this.end) this.start = this.end = position;
    if (position + bytes.length - this.start > MOST_OUTPUT_BYTES) {
      this.buffer.copyWithin(0, MOST_OUTPUT_BYTES / 2);
      this.start += MOST_OUTPUT_BYTES / 2;
    }
    this.buffer.set(bytes, position - this.start);
    this.end = Math.max(this.end, position + bytes.length);
  }

  /** As much of the end of this range as is known. @param {number} first @param {number} end */
  between(first, end) {
    const isKnown = end >= this.start && end <= this.end;
    return this.buffer.subarray(Math.max(first - this.start, 0), isKnown ? end - this.start : 0);
  }
}

/** @param {CellRequest} request @param {Uint8Array} before @param {Uint8Array} after */
function noteChange(request, before, after) {
  let [first, end] = [0, after.length];
  while (first < end && before[first] === after[first]) first++;
  while (first < end && before[end - 1] === after[end - 1]) end--;
  if (first < end) Object.assign(request, { offset: first, changed: after.slice(first, end) });
}

/** @param {NativeCall} call */
const sizeOfCall = ({ requests = [] }) => requests.reduce((sum, { changed }) => sum + 3 * BYTES_OF_A_RECORD + (changed?.length ?? 0), BYTES_OF_A_RECORD);

export class NativeLog {
  /** @type {NativeCall[]} */
  calls = [];
  /** The number of the first of them. */
  start = 0;
  size = 0;
  /** The call that has returned a promise. It comes after all the others. @type {Promise<void> | undefined} */
  pending;

  /** @param {Natives} natives */
  constructor(natives) {
    this.natives = natives;
  }

  get isFull() {
    return this.size > MOST_CALL_BYTES;
  }

  get end() {
    return this.start + this.calls.length;
  }

  /** @param {number} number @returns {NativeCall | undefined} */
  recorded(number) {
    return this.calls[number - this.start];
  }

  /** @param {number} number */
  forgetBefore(number) {
    for (const call of this.calls.splice(0, number - this.start)) this.size -= sizeOfCall(call);
    this.start = number;
  }

  /** Calls a native for the first time, and records what it does. @param {number} slot @param {Uint8Array<ArrayBuffer>} args @param {Machine} machine */
  callNow(slot, args, machine) {
    /** @type {CellRequest[]} */
    const requests = [];
    /** @type {(() => void)[]} */
    const comparisons = [];
    /** @param {number} first @param {number} count */
    const cells = (first, count) => {
      refuseBadRange(first, count);
      const request = { first, count, offset: 0 };
      requests.push(request);
      const view = machine.nativeCells(first, count);
      const before = view.slice();
      comparisons.push(() => noteChange(request, before, view));
      return view;
    };
    /** @param {unknown} result @param {string} [error] */
    const record = (result, error) => {
      comparisons.forEach((compare) => compare());
      const call = { result: Number(result) & 255, requests: requests.length > 0 ? requests : undefined, error };
      this.calls.push(call);
      this.size += sizeOfCall(call);
      this.pending = undefined;
    };
    /** @param {unknown} error */
    const fail = (error) => record(0, error instanceof Error ? error.message : String(error));
    try {
      const result = this.natives[slot](args, { pointer: machine.exports.pointer(), cells });
      if (isPromise(result)) this.pending = Promise.resolve(result).then(record).catch(fail);
      else record(result);
    } catch (error) {
      fail(error);
    }
  }
}

export class World {
  input = new InputLog();
  output = new OutputLog();

  /** @param {Natives} natives */
  constructor(natives) {
    this.natives = new NativeLog(natives);
  }
}
