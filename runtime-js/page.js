// The page of `--emit html`.
import { compileProgram, importNatives, runProgram } from "./engine.js";
import { Inbox } from "./inbox.js";
import { scripts, wasm } from "./program.js";
import { Transcript } from "./transcript.js";

/**
 * @typedef {object} Listener
 * @property {(bytes: Uint8Array) => void} output
 * @property {(text: string) => void} error
 * @property {(isWaiting: boolean) => void} waiting
 * @property {(status: number) => void} end
 * @property {(cause: string) => void} crash
 */
/** @typedef {{ send(text: string | null): void, stop(): void }} Running */

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const transcript = new Transcript(byId("output"), byId("cut"));
const line = byId("line");
/** @type {Running | undefined} */
let running;

/** A worker can be stopped at any moment, in any browser. @param {Listener} listener @returns {Running} */
function startInWorker(listener) {
  const code = `"use strict";${byId("shared").textContent}${byId("worker").textContent}`;
  const url = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  const worker = new Worker(url);
  worker.onmessage = (/** @type {MessageEvent<[keyof Listener, never]>} */ { data }) => listener[data[0]](data[1]);
  worker.onerror = (event) => listener.crash(event.message ?? "the worker did not start");
  worker.postMessage(wasm);
  const stop = () => {
    worker.onmessage = null;
    worker.terminate();
    URL.revokeObjectURL(url);
  };
  return { send: (text) => worker.postMessage(text), stop };
}

/** Natives need the document, so their program shares its thread. @param {Listener} listener @returns {Running} */
function startInPage(listener) {
  const [input, controller] = [new Inbox(listener.waiting), new AbortController()];
  const signal = controller.signal;
  const runToEnd = async () => {
    const [module, natives] = [await compileProgram(wasm), await importNatives(scripts)];
    if (!("Suspending" in WebAssembly)) {
      throw new Error("this browser cannot pause a program with natives: it lacks JavaScript Promise Integration (JSPI)");
    }
    return runProgram(module, natives, { input, signal, onOutput: listener.output, onError: listener.error });
  };
  runToEnd().then(
    (status) => signal.aborted || listener.end(status),
    (error) => signal.aborted || listener.crash(error.message),
  );
  return { send: (text) => input.add(text), stop: () => controller.abort() };
}

/** @param {"Running" | "Waiting for input" | "Finished" | "Failed" | "Stopped"} state */
function show(state) {
  const hadFocus = document.activeElement;
  byId("state").textContent = document.body.dataset.state = state;
  byId("stop").disabled = !running;
  byId("input").hidden = !running || (byId("input").hidden && state !== "Waiting for input");
  if (state === "Waiting for input") line.focus();
  else if (!running && (hadFocus === byId("stop") || byId("input").contains(hadFocus))) byId("output").focus();
}

/** @param {"Finished" | "Failed" | "Stopped"} state */
function finish(state) {
  if (!running) return;
  running.stop();
  running = undefined;
  show(state);
}

function restart() {
  finish("Stopped");
  transcript.clear();
  const decoder = new TextDecoder();
  running = (scripts.length > 0 ? startInPage : startInWorker)({
    output: (bytes) => transcript.add("output", decoder.decode(bytes, { stream: true })),
    error: (text) => transcript.add("error", text),
    waiting: (isWaiting) => show(isWaiting ? "Waiting for input" : "Running"),
    end(status) {
      transcript.add("output", decoder.decode());
      finish(status === 0 ? "Finished" : "Failed");
    },
    crash(cause) {
      transcript.add("error", `error: ${cause}\n`);
      finish("Failed");
    },
  });
  show("Running");
}

/** @param {string} text */
function send(text) {
  transcript.add("typed", text);
  running?.send(text);
  line.value = "";
}

function endInput() {
  send(line.value);
  running?.send(null);
  byId("input").hidden = true;
  byId("output").focus();
}

byId("stop").onclick = () => finish("Stopped");
byId("restart").onclick = () => {
  // Otherwise a game's Space or Enter would press the button again.
  byId("output").focus();
  restart();
};
byId("end").onclick = endInput;
byId("input").onsubmit = (event) => {
  event.preventDefault();
  send(`${line.value}\n`);
};
line.addEventListener("keydown", (event) => {
  if (!event.ctrlKey || event.key !== "d") return;
  event.preventDefault();
  endInput();
});
line.addEventListener("paste", (event) => {
  // A field of one line would turn the line ends into spaces.
  const pasted = event.clipboardData?.getData("text").replaceAll("\r\n", "\n") ?? "";
  const end = pasted.lastIndexOf("\n") + 1;
  if (end === 0) return;
  event.preventDefault();
  send(line.value + pasted.slice(0, end));
  line.value = pasted.slice(end);
});
addEventListener("keydown", (event) => event.key === "Escape" && finish("Stopped"));
restart();
