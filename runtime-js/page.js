// The page of `--emit html`.
import { byId } from "./elements.js";
import { runProgram } from "./engine.js";
import { Inbox } from "./inbox.js";
import { listenForKeys } from "./keys.js";
import { compileProgram, importNatives } from "./loading.js";
import { scripts, takesKeys, wasm } from "./program.js";
import { Terminal } from "./terminal/terminal.js";

/**
 * @typedef {object} Listener
 * @property {(bytes: Uint8Array) => void} output
 * @property {(text: string) => void} error
 * @property {(isWaiting: boolean) => void} waiting
 * @property {(status: number) => void} end
 * @property {(cause: string) => void} crash
 */
/** @typedef {{ send(text: string | null): void, stop(): void }} Running */

const terminal = new Terminal(byId("output"), byId("cut"));
const line = byId("line");
/** @type {Running | undefined} */
let running;
/** The lines that were sent, and the one that is being typed. The field shows the one at `recalled`. */
const lines = [""];
let recalled = 0;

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
  byId("input").hidden = takesKeys || !running || (byId("input").hidden && state !== "Waiting for input");
  byId("pad").hidden = !takesKeys || !running;
  if (state === "Waiting for input" && !takesKeys) line.focus();
  else if (!running && (hadFocus === byId("stop") || hadFocus?.closest("#input, #pad"))) byId("output").focus();
  if (state === "Waiting for input") terminal.settle();
}

/** @param {"Finished" | "Failed" | "Stopped"} state */
function finish(state) {
  if (!running) return;
  running.stop();
  running = undefined;
  show(state);
  terminal.end();
}

function restart() {
  finish("Stopped");
  terminal.clear();
  running = (scripts.length > 0 ? startInPage : startInWorker)({
    output: (bytes) => terminal.write(bytes),
    error: (text) => terminal.add("error", text),
    waiting: (isWaiting) => show(isWaiting ? "Waiting for input" : "Running"),
    end: (status) => finish(status === 0 ? "Finished" : "Failed"),
    crash(cause) {
      terminal.add("error", `error: ${cause}\n`);
      finish("Failed");
    },
  });
  show("Running");
}

/** @param {string} text */
function send(text) {
  terminal.add("typed", text);
  running?.send(text);
  if (line.value && line.value !== lines.at(-2)) lines.splice(-1, 0, line.value);
  recalled = lines.length - 1;
  line.value = lines[recalled] = "";
}

/** @param {number} step */
function recall(step) {
  if (recalled === lines.length - 1) lines[recalled] = line.value;
  recalled = Math.max(0, Math.min(recalled + step, lines.length - 1));
  line.value = lines[recalled];
}

/** @param {string | null} text */
function sendKey(text) {
  terminal.view.isFollowing = true;
  running?.send(text);
  return Boolean(running);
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
  if (event.isComposing) return;
  if (event.key === "ArrowUp" || event.key === "ArrowDown") recall(event.key === "ArrowUp" ? -1 : 1);
  else if (event.ctrlKey && event.key === "d") endInput();
  else return;
  event.preventDefault();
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
if (takesKeys) {
  listenForKeys(byId("pad"), byId("output"), sendKey, () => finish("Stopped"));
  Object.assign(byId("stop"), { title: "Ctrl+C", ariaKeyShortcuts: "Control+C" });
} else {
  addEventListener("keydown", (event) => event.key === "Escape" && event.target !== line && finish("Stopped"));
}
// Safari lays its keyboard over the page, and tells only the visual viewport.
visualViewport?.addEventListener("resize", () => {
  document.body.style.maxHeight = visualViewport?.scale === 1 ? `${visualViewport.height}px` : "";
});
restart();
