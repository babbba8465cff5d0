// Runs a compiled program's WebAssembly. runtime-c/platform/javascript.h is the other side.
import { isPromise, nextTask, refuseBadRange } from "./loading.js";

/** @typedef {import("./interface.js").Options} Options */
/** @typedef {import("./interface.js").Natives} Natives */
/** @typedef {{ memory: WebAssembly.Memory, _start(): void, pointer(): number, cells(first: number, count: number): number }} Exports */

const FAILED = -1;
const PENDING = -2;
const RUN_TIME_ERROR = 70;
const PIPE_CLOSED = 141;
/** Where it can, the program waits while the promises of `onOutput` stand for more than this. */
const MOST_UNWRITTEN_BYTES = 1 << 20;
/** How long the program runs before its output is written and the event loop gets a turn. */
const SLICE_MILLISECONDS = 12;
const MOST_WASTED_MILLISECONDS = 500;

/** JavaScript Promise Integration, without which an engine can't pause WebAssembly. */
const { Suspending, promising } = /** @type {any} */ (WebAssembly);

/** Thrown through the WebAssembly. Without a status, the run has to start again with more input. */
class End {
  /** @param {number} [status] */
  constructor(status) {
    this.status = status;
  }
}

/** @param {unknown} chunk */
function toBytes(chunk) {
  if (typeof chunk === "string") return new TextEncoder().encode(chunk);
  if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength).slice();
  if (chunk instanceof ArrayBuffer) return new Uint8Array(chunk).slice();
  throw new TypeError("the input must be text, bytes, or an async iterable of either");
}

/**
 * A stream's own iterator ends only after the read that it waits for. This one can cut that short.
 * @param {any} input @returns {AsyncIterator<unknown> | undefined}
 */
function iteratorOf(input) {
  if (typeof input.getReader === "function") {
    const reader = input.getReader();
    reader.closed.finally(() => reader.releaseLock()).catch(() => {});
    return { next: () => reader.read(), return: () => reader.cancel() };
  }
  const iterator = input[Symbol.asyncIterator]?.();
  if (!iterator || typeof input.destroy !== "function") return iterator;
  let hasBegun = false;
  return {
    next() {
      hasBegun = true;
      return iterator.next();
    },
    return() {
      if (hasBegun) input.destroy();
      return iterator.return?.();
    },
  };
}

/** The input so far, and the source of the rest. */
class Input {
  /** @type {Uint8Array[]} */
  chunks = [];
  /** @type {Promise<void> | undefined} */
  request;
  /** @type {{ error: unknown } | undefined} */
  failure;

  /** @param {Options["input"]} input */
  constructor(input) {
    /** @type {AsyncIterator<unknown> | undefined} */
    this.source = iteratorOf(Object(input));
    if (!this.source) this.chunks.push(toBytes(input ?? ""));
  }

  /** Waits for one more chunk, the end or a failure. */
  more() {
    return (this.request ??= this.take().finally(() => (this.request = undefined)));
  }

  async take() {
    try {
      const next = await this.source?.next();
      if (!next || next.done) this.source = undefined;
      else this.chunks.push(toBytes(next.value));
    } catch (error) {
      this.failure = { error };
      this.source = undefined;
    }
  }

  /** Waits for more, and takes all else that comes in this time. @param {number} milliseconds */
  async gather(milliseconds) {
    await this.more();
    let isLate = false;
    const end = Date.now() + milliseconds;
    const deadline = new Promise((resolve) => setTimeout(resolve, milliseconds)).then(() => (isLate = true));
    while (this.source && !isLate && Date.now() <= end) await Promise.race([this.more(), deadline]);
  }
}

/** One attempt at a run, on a new instance. */
class Attempt {
  chunkIndex = 0;
  chunkOffset = 0;
  /** The bytes written to each stream. */
  written = [0, 0, 0];
  hasCalledNative = false;
  deadline = Date.now() + SLICE_MILLISECONDS;
  /** @type {PromiseLike<number> | undefined} */
  pending;
  /** @type {End | undefined} */
  end;
  /** @type {Exports} */
  exports = /** @type {any} */ (undefined);

  /** @param {Run} run */
  constructor(run) {
    this.run = run;
    const pointer = () => this.exports.pointer();
    /** @type {import("./interface.js").Machine} */
    this.machine = {
      get pointer() {
        return pointer();
      },
      cells: (first, count) => {
        refuseBadRange(first, count);
        return this.view(this.exports.cells(first, count), count);
      },
    };
  }

  /** @param {number} address @param {number} count */
  view(address, count) {
    return new Uint8Array(this.exports.memory.buffer, address >>> 0, count);
  }

  /** The program has nothing to do until the promise gives its result. @param {PromiseLike<number>} promise */
  waitFor(promise) {
    this.pending = promise;
    return PENDING;
  }

  /** @param {number} address @param {number} count @returns {number} */
  copyInput(address, count) {
    const { chunks, source, failure } = this.run.input;
    while (this.chunkOffset === chunks[this.chunkIndex]?.length) {
      // Only an engine that starts again needs what has been read.
      if (Suspending) chunks.shift();
      else this.chunkIndex++;
      this.chunkOffset = 0;
    }
    const bytes = chunks[this.chunkIndex]?.subarray(this.chunkOffset, this.chunkOffset + count);
    if (!bytes) return failure ? this.run.fail(failure.error) : source ? PENDING : 0;
    this.view(address, bytes.length).set(bytes);
    this.chunkOffset += bytes.length;
    return bytes.length;
  }

  /** @param {number} address @param {number} count */
  read(address, count) {
    let result = this.copyInput(address, count);
    if (result !== PENDING) return result;
    if (!Suspending && !this.hasCalledNative) throw new End();
    if (!Suspending) return this.run.cannotWait("for input once a native has run");
    const copyLater = async () => {
      while (result === PENDING) {
        await this.run.input.more();
        result = this.copyInput(address, count);
      }
      return result;
    };
    return this.waitFor(copyLater());
  }

  /** @param {number} stream @param {number} address @param {number} count */
  write(stream, address, count) {
    const repeated = this.run.delivered[stream] - this.written[stream];
    this.written[stream] += count;
    return repeated >= count ? 0 : this.run.deliver(stream, this.view(address, count).slice(repeated));
  }

  /** @param {number} slot @param {number} address */
  callNative(slot, address) {
    this.hasCalledNative = true;
    // The native may have caught the error of `cells`.
    const throwIfEnded = () => {
      if (this.end) throw this.end;
    };
    /** @param {unknown} result */
    const toCell = (result) => {
      throwIfEnded();
      return Number(result) & 255;
    };
    /** @param {unknown} error */
    const fail = (error) => {
      throwIfEnded();
      return this.run.fail(error);
    };
    try {
      const result = this.run.natives[slot](this.view(address, 8).slice(), this.machine);
      if (!isPromise(result)) return toCell(result);
      if (Suspending) return this.waitFor(Promise.resolve(result).then(toCell).catch(fail));
      result.then(undefined, () => {});
      return this.run.cannotWait("for a native's promise");
    } catch (error) {
      return fail(error);
    }
  }

  imports() {
    const { natives, options } = this.run;
    const wait = async () => {
      const result = await this.run.unlessAborted(this.pending);
      options.signal?.throwIfAborted();
      return result;
    };
    return {
      read: this.read.bind(this),
      write: this.write.bind(this),
      callNative: this.callNative.bind(this),
      hasNative: (/** @type {number} */ slot) => typeof natives[slot] === "function",
      milliseconds: () => performance.now(),
      isOverdue: () => Date.now() >= this.deadline,
      rest: () => {
        options.signal?.throwIfAborted();
        const resume = () => (this.deadline = Date.now() + SLICE_MILLISECONDS);
        if (Suspending) return this.waitFor(this.run.catchUp().then(nextTask).then(resume));
        resume();
        return 0;
      },
      wait: Suspending ? new Suspending(wait) : () => FAILED,
      exit: (/** @type {number} */ status) => {
        throw (this.end = new End(status));
      },
    };
  }

  /** Gives the status, or nothing if it needs more input. @param {WebAssembly.Module} module */
  async start(module) {
    this.exports = /** @type {Exports} */ ((await WebAssembly.instantiate(module, { host: this.imports() })).exports);
    try {
      await (promising ? promising(this.exports._start) : this.exports._start)();
      return 0;
    } catch (error) {
      if (error instanceof End) return error.status;
      // Engines differ in the size of their stack, and in what they call its overflow.
      if (!(error instanceof Error && /call stack|recursion/.test(error.message))) throw error;
      this.run.report("error: the recursion is too deep for this engine's stack\n");
      return RUN_TIME_ERROR;
    }
  }
}

/** One call of `run`: its streams and its natives. */
class Run {
  /** The bytes of each stream that the caller has got. */
  delivered = [0, 0, 0];
  decoder = new TextDecoder();
  unfinishedLine = "";
  /** Why a callback failed, for the error that the program reports next. */
  cause = "";
  /** The promises that `onOutput` has returned, and whether one was rejected. @type {Set<Promise<unknown>>} */
  writes = new Set();
  hasWriteFailed = false;
  unwrittenBytes = 0;

  /** @param {Options} options @param {Natives} natives @param {NonNullable<Options["onOutput"]>} onOutput */
  constructor(options, natives, onOutput) {
    this.options = options;
    this.natives = { ...natives, ...options.natives };
    this.input = new Input(options.input);
    this.onOutput = onOutput;
  }

  async catchUp() {
    while (this.unwrittenBytes > MOST_UNWRITTEN_BYTES) await Promise.race(this.writes);
  }

  /** @param {unknown} error */
  fail(error) {
    this.cause = `: ${error instanceof Error ? error.message : String(error)}`;
    return FAILED;
  }

  /** @param {string} what */
  cannotWait(what) {
    return this.fail(`this engine cannot wait ${what}, as it lacks JavaScript Promise Integration (JSPI)`);
  }

  /** @param {string} text */
  report(text) {
    try {
      if (this.options.onError) this.options.onError(text);
      else console.error(text.trimEnd());
    } catch {
      // There is nowhere left to report this.
    }
  }

  /** @param {number} stream @param {Uint8Array<ArrayBuffer>} bytes */
  deliver(stream, bytes) {
    this.delivered[stream] += bytes.length;
    if (stream === 1) return this.output(bytes);
    this.unfinishedLine += this.decoder.decode(bytes, { stream: true });
    if (this.unfinishedLine.endsWith("\n")) {
      this.report(`${this.unfinishedLine.slice(0, -1)}${this.cause}\n`);
      this.unfinishedLine = this.cause = "";
    }
    return 0;
  }

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  output(bytes) {
    const count = bytes.length;
    /** @param {unknown} error */
    const fail = (error) => {
      this.hasWriteFailed = true;
      this.fail(error);
    };
    try {
      const result = this.hasWriteFailed || this.onOutput(bytes);
      if (isPromise(result)) {
        const write = Promise.resolve(result).catch(fail);
        this.writes.add(write);
        this.unwrittenBytes += count;
        write.then(() => {
          this.writes.delete(write);
          this.unwrittenBytes -= count;
        });
      }
    } catch (error) {
      if (error instanceof End) throw error;
      fail(error);
    }
    return this.hasWriteFailed ? FAILED : 0;
  }

  /** @template T @param {T} promise */
  async unlessAborted(promise) {
    const signal = this.options.signal;
    if (!signal) return promise;
    let stop = () => {};
    const aborted = new Promise((_, reject) => (stop = () => reject(signal.reason)));
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    return Promise.race([aborted, promise]).finally(() => signal.removeEventListener("abort", stop));
  }

  /**
   * An engine that can't pause runs the program again when more input has come. Once that has cost
   * much, it reads ahead for as long as the last attempt took, so that the time stays linear.
   * @param {WebAssembly.Module} module
   */
  async finish(module) {
    for (let wasted = 0; ; ) {
      this.options.signal?.throwIfAborted();
      const start = Date.now();
      const status = await new Attempt(this).start(module);
      if (status === undefined) {
        const duration = Date.now() - start;
        wasted += duration;
        await this.unlessAborted(wasted > MOST_WASTED_MILLISECONDS ? this.input.gather(duration) : this.input.more());
        continue;
      }
      await this.unlessAborted(Promise.all(this.writes));
      if (status !== 0 || !this.hasWriteFailed) return status;
      this.report(`error: cannot write the output${this.cause}\n`);
      return RUN_TIME_ERROR;
    }
  }
}

/**
 * Node's stream queues without bound, and tells of a closed pipe only in an event, which a program
 * that computes never sees. So this writes to the file itself, and waits for the reader.
 * @param {any} stdout @returns {Promise<(bytes: Uint8Array) => void>}
 */
async function blockingOutput(stdout) {
  const name = "node:fs";
  const { writeSync } = await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
  if (stdout.writableLength) await new Promise((resolve) => stdout.write("", resolve));
  const sleeper = new Int32Array(new SharedArrayBuffer(4));
  return (bytes) => {
    for (let done = 0, pause = 0.05; done < bytes.length; ) {
      try {
        done += writeSync(stdout.fd, bytes, done);
      } catch (/** @type {any} */ error) {
        if (error.code === "EPIPE") throw new End(PIPE_CLOSED);
        if (error.code !== "EAGAIN") throw error;
        Atomics.wait(sleeper, 0, 0, (pause = Math.min(2 * pause, SLICE_MILLISECONDS)));
      }
    }
  };
}

/** @returns {Promise<(bytes: Uint8Array) => unknown>} */
async function defaultOutput() {
  const stdout = /** @type {any} */ (globalThis).process?.stdout;
  const decoder = new TextDecoder();
  // A worker's stream has no file, a test may have replaced `write`, and a Windows console needs the stream.
  if (stdout?.fd !== undefined && !stdout.isTTY && !Object.hasOwn(stdout, "write")) return blockingOutput(stdout);
  if (stdout) return (bytes) => stdout.write(bytes);
  return (bytes) => console.log(decoder.decode(bytes, { stream: true }).replace(/\n$/, ""));
}

/** @param {WebAssembly.Module} module @param {Natives} natives @param {Options} options */
export async function runProgram(module, natives, options) {
  const run = new Run(options, natives, options.onOutput ?? (await defaultOutput()));
  try {
    return await run.finish(module);
  } finally {
    // Lets a stream know that nobody reads it any more. It may be waiting, so this does not.
    Promise.resolve(run.input.source?.return?.()).catch(() => {});
  }
}
