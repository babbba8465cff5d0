// Runs a page's program beside the page. The first message is the program, and the rest are input.
import { runProgram } from "./engine.js";
import { Inbox } from "./inbox.js";
import { compileProgram } from "./loading.js";

/** An endless flood would starve the page, so the program waits as for a terminal. */
const BYTES_A_MILLISECOND = 2000;
const MESSAGE_COST = 200;
/** A sequence may erase the whole screen. */
const SEQUENCE_COST = 20;
const ESCAPE_BYTE = 27;

/** @param {keyof import("./page.js").Listener} event @param {unknown} value */
const tell = (event, value) => postMessage([event, value]);

/** @param {"output" | "error"} event @param {Uint8Array | string} data */
function tellSlowly(event, data) {
  const sequences = typeof data === "string" ? 0 : data.filter((byte) => byte === ESCAPE_BYTE).length;
  const end = performance.now() + (data.length + MESSAGE_COST + SEQUENCE_COST * sequences) / BYTES_A_MILLISECOND;
  tell(event, data);
  while (performance.now() < end);
}

onmessage = async ({ data: program }) => {
  const input = new Inbox((isWaiting) => tell("waiting", isWaiting));
  onmessage = ({ data }) => input.add(data);
  /** @type {import("./interface.js").Options} */
  const options = { input, onOutput: (bytes) => tellSlowly("output", bytes), onError: (text) => tellSlowly("error", text) };
  try {
    tell("end", await runProgram(await compileProgram(program), {}, options));
  } catch (error) {
    tell("crash", String(error));
  }
};
