// One instance of the program's WebAssembly. runtime-c/inspect/debugger.c is the other side.

/** @typedef {import("./world.js").World} World */
/** @typedef {{ row: bigint, index: bigint }} CellPlace */
/**
 * @typedef {object} Stops
 * @property {number[]} [breakpoints] Addresses in the source.
 * @property {CellPlace[]} [watches]
 * @property {bigint} [depth] Any command at this depth or less is a stop.
 * @property {number} [first] The earliest step that counts.
 * @property {boolean} [looksBack] Whether to run past every stop, to find the last one.
 */
/** @typedef {{ step: number, cause: "breakpoint" | "change" | "depth" }} Stop */

export const MOST_BREAKPOINTS = 256;
export const MOST_WATCHES = 64;
export const MARKS = { pointer: 1, locked: 2, rewritten: 4, big: 8, selected: 16, next: 32, saved: 64, storage: 128 };
export const DEPTH_OF_CALL = 1n << 32n;

const STOP_CAUSES = /** @type {const} */ ([undefined, "breakpoint", "change", "depth"]);
const PAUSED_STATUS = -1;
const NATIVE_FAILED = -1;
const REQUEST_HEADER = 6;
const WASM_PAGE = 1 << 16;
/** A run of slow commands is cut short after this. */
const LONGEST_RUN_MILLISECONDS = 30;

/** Thrown through the WebAssembly, which is how every run ends. Only after a pause can the machine go on. */
export class Halt {
  /** @param {"paused" | "failed" | "input" | "native" | "stuck"} kind */
  constructor(kind) {
    this.kind = kind;
  }
}

export class Machine {
  /** How far it is in the input, the output and the calls of natives. */
  position = { read: 0, written: 0, calls: 0 };
  /** Whether it has been left in the middle of a command, or has never started. */
  isBroken = true;
  /** What the runtime has written to stderr. */
  said = "";
  /** When the current run should pause, and when to give up on it. */
  deadline = Infinity;
  lastMoment = Infinity;
  /** @type {any} */
  exports;
  stackTop = 0;

  /** @param {World} world */
  constructor(world) {
    this.world = world;
  }

  /** @param {WebAssembly.Module} module @param {World} world */
  static async load(module, world) {
    const machine = new Machine(world);
    machine.exports = (await WebAssembly.instantiate(module, { host: machine.imports() })).exports;
    machine.stackTop = machine.exports.__stack_pointer.value;
    return machine;
  }

  imports() {
    return {
      read: this.read.bind(this),
      write: this.write.bind(this),
      callNative: this.callNative.bind(this),
      hasNative: (/** @type {number} */ slot) => typeof this.world.natives.natives[slot] === "function",
      isOverdue: () => performance.now() > this.deadline,
      rest: () => {
        if (performance.now() > this.lastMoment) throw new Halt("stuck");
        this.exports.hurry();
        return 0;
      },
      wait: () => NATIVE_FAILED,
      exit: (/** @type {number} */ status) => {
        throw new Halt(status === PAUSED_STATUS ? "paused" : "failed");
      },
    };
  }

  /** @returns {ArrayBuffer} */
  get buffer() {
    return this.exports.memory.buffer;
  }

  /** @param {number} address @param {number} count */
  bytes(address, count) {
    return new Uint8Array(this.buffer, address >>> 0, count);
  }

  /** @param {number} address @param {number} count */
  numbers(address, count) {
    return new BigInt64Array(this.buffer, address, count);
  }

  /** A byte at a time, so that the page can show what has been read. @param {number} address */
  read(address) {
    const { bytes, hasEnded } = this.world.input;
    if (this.position.read === bytes.length && hasEnded) return 0;
    if (this.position.read === bytes.length) throw new Halt("input");
    this.bytes(address, 1)[0] = bytes[this.position.read++];
    return 1;
  }

  /** @param {number} stream @param {number} address @param {number} count */
  write(stream, address, count) {
    if (stream === 1) {
      this.world.output.write(this.position.written, this.bytes(address, count));
      this.position.written += count;
    } else {
      this.said += String.fromCharCode(...this.bytes(address, count));
    }
    return 0;
  }

  /** @param {number} first @param {number} count */
  nativeCells(first, count) {
    return this.bytes(this.exports.cells(first, count), count);
  }

  /** @param {number} slot @param {number} address */
  callNative(slot, address) {
    const [log, number] = [this.world.natives, this.position.calls++];
    if (!log.recorded(number) && !log.pending) log.callNow(slot, this.bytes(address, 8).slice(), this);
    const call = log.recorded(number);
    if (!call) throw new Halt("native");
    for (const { first, count, offset, changed } of call.requests ?? []) this.nativeCells(first, count).set(changed ?? [], offset);
    return call.error === undefined ? call.result : NATIVE_FAILED;
  }

  /** @param {() => void} action */
  attempt(action) {
    this.said = "";
    let halt = new Halt("paused");
    try {
      action();
    } catch (error) {
      if (!(error instanceof Halt)) throw error;
      halt = error;
    }
    this.exports.__stack_pointer.value = this.stackTop;
    this.deadline = this.lastMoment = Infinity;
    this.isBroken = halt.kind !== "paused";
    return halt.kind;
  }

  /** Runs up to the first command. */
  start() {
    return this.attempt(this.exports._start);
  }

  /** @param {number} limit @param {Stops} stops @param {number} patience In milliseconds, for any one command. */
  run(limit, { breakpoints = [], watches = [], depth = -1n, first = 0, looksBack = false }, patience) {
    const request = this.numbers(this.exports.request(), REQUEST_HEADER + MOST_BREAKPOINTS + 2 * MOST_WATCHES);
    request.set([limit, first, looksBack, depth, breakpoints.length, watches.length, ...breakpoints].map(BigInt));
    request.set(watches.flatMap(({ row, index }) => [row, index]), REQUEST_HEADER + MOST_BREAKPOINTS);
    this.deadline = performance.now() + LONGEST_RUN_MILLISECONDS;
    this.lastMoment = this.deadline + patience;
    return this.attempt(this.exports.run);
  }

  get steps() {
    return Number(this.exports.steps());
  }

  /** `address` and `depth` are those of the next command. An address of -1 is not in the source. */
  get report() {
    const [step, causeNumber, address, depth, hasEnded] = this.numbers(this.exports.report(), 5);
    const cause = STOP_CAUSES[Number(causeNumber)];
    return { stop: cause && { step: Number(step), cause }, address: Number(address), depth, hasEnded: hasEnded > 0 };
  }

  /** The cause of the error that has ended the run. The runtime's place is not that of the command. */
  get error() {
    const cause = this.said.split("\n")[0].replace(/^.*: error: /, "");
    const ofNative = this.world.natives.recorded(this.position.calls - 1)?.error;
    return ofNative === undefined || !cause.endsWith("failed") ? cause : `${cause}: ${ofNative}`;
  }

  /** The part of the memory that can change, and how large all of it has to be. */
  get extent() {
    const { firstVariable, endOfUse, endOfMemory } = this.exports;
    return { first: Math.max(firstVariable() >>> 0, this.stackTop), end: endOfUse() >>> 0, size: endOfMemory() >>> 0 };
  }

  /** Makes room for another machine's state, which the caller then copies in. @param {Machine["extent"]} extent @param {Machine["position"]} position */
  prepareFor({ end, size }, position) {
    const missing = size - this.buffer.byteLength;
    if (missing > 0) this.exports.memory.grow(missing / WASM_PAGE);
    this.bytes(0, this.buffer.byteLength).fill(0, end, this.extent.end);
    this.position = { ...position };
    this.isBroken = false;
  }

  /** @param {Machine} other */
  copy(other) {
    const { first, end } = other.extent;
    this.prepareFor(other.extent, other.position);
    this.bytes(first, end - first).set(other.bytes(first, end - first));
  }

  /** Calls an export that describes something, and gives what it says and its numbers. @param {() => void} question */
  ask(question) {
    this.said = "";
    question();
    return { text: this.said.trim(), numbers: this.numbers(this.exports.answer(), 4) };
  }

  /** `heading` is that of a dump. */
  rows() {
    const { text, numbers } = this.ask(this.exports.rows);
    const [first, last, current, isGrid] = numbers;
    return { first, last, current, isGrid: isGrid > 0, heading: text.split("\n").map((line) => line.trim()) };
  }

  /** @param {bigint} row */
  row(row) {
    const { text, numbers } = this.ask(() => this.exports.row(row));
    const [first, last, focus, isCode] = numbers;
    return { row, name: text, first, last, focus, isCode: isCode > 0 };
  }

  /** The value of a big number is only its hash. @param {bigint} row @param {bigint} index */
  cell(row, index) {
    this.exports.cell(row, index);
    const [value, marks] = this.numbers(this.exports.answer(), 2);
    return { value: BigInt.asUintN(64, value), marks: Number(marks) };
  }

  /** Working out the digits takes memory, which the program may have used up. @param {bigint} row @param {bigint} index */
  digits(row, index) {
    return this.attempt(() => this.exports.sayBig(row, index)) === "paused" ? this.said.trim() : undefined;
  }

  /** The address of a call in progress. The innermost has the number 0. @param {number} number */
  call(number) {
    return Number(this.exports.call(number));
  }
}
