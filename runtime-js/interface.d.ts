/** The running program, as a native sees it. */
export interface Machine {
  /** The index of the current cell. */
  readonly pointer: number;
  /** The tape's own cells, to read and to write until the native is done. */
  cells(first: number, count: number): Bytes;
}

/** `args[0]` is the cell just left of the pointer. The result's low byte replaces the current cell. */
export type Native = (args: Bytes, machine: Machine) => NativeResult | PromiseLike<NativeResult>;
export type NativeResult = number | boolean | void;

/** A native for each of BFPP's slots, from 0 to 255. */
export type Natives = Record<number, Native>;

/** Bytes in a buffer that is not shared. Unlike `Uint8Array<ArrayBuffer>`, this suits every TypeScript. */
type Bytes = ReturnType<typeof Uint8Array.of>;

export type Chunk = string | ArrayBufferView | ArrayBuffer;

export interface Options {
  /** Text goes in as UTF-8. Default: none. */
  input?: Chunk | AsyncIterable<Chunk>;
  /** Gets the output as it comes. Default: the standard output, or else the console. */
  onOutput?(bytes: Bytes): unknown;
  /** Gets each line of a run-time error, with its line end. Default: the console. */
  onError?(text: string): unknown;
  /** These come before any natives that were compiled in. */
  natives?: Natives;
  /** Stops the program. `run` is then rejected with the signal's reason. */
  signal?: AbortSignal;
}

/** Runs the program afresh. Gives 0, or 70 after a run-time error or a callback that failed, or 141 if the standard output is a closed pipe. */
export function run(options?: Options): Promise<number>;
