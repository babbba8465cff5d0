// The output and the input as of the current step.
import { byId } from "../elements.js";
import { textOf } from "../keys.js";
import { Terminal } from "../terminal/terminal.js";

/** @typedef {import("./world.js").World} World */

/** The terminal is drawn anew from this many of the output's last bytes. */
const REDRAWN_BYTES = 1 << 16;
const SHOWN_INPUT_BYTES = 200;

export class StreamsView {
  terminal = new Terminal(byId("output"), byId("cut"));
  /** How much of the output the terminal has. */
  written = Infinity;

  /** @param {boolean} takesKeys @param {(text: string | null) => void} send */
  constructor(takesKeys, send) {
    const line = byId("line");
    /** @param {string} end */
    const sendLine = (end) => {
      send(line.value + end);
      line.value = "";
    };
    const endInput = () => {
      sendLine("");
      send(null);
    };
    byId("end").onclick = endInput;
    byId("input").onsubmit = (event) => {
      event.preventDefault();
      sendLine("\n");
    };
    line.onkeydown = (event) => {
      const key = takesKeys ? textOf(event) : undefined;
      if (event.ctrlKey && event.key === "d") endInput();
      else if (key !== undefined) send(key);
      else return;
      event.preventDefault();
    };
    if (!takesKeys) return;
    line.placeholder = "Press keys here";
    line.oninput = () => sendLine("");
  }

  /** @param {World} world @param {{ read: number, written: number }} position */
  draw({ input, output }, { read, written }) {
    if (written !== this.written) {
      const goesOn = written > this.written && written - this.written <= REDRAWN_BYTES;
      const bytes = output.between(goesOn ? this.written : written - REDRAWN_BYTES, written);
      if (!goesOn) this.terminal.clear();
      if (!goesOn && bytes.length < written) byId("cut").hidden = false;
      this.terminal.write(bytes);
      this.terminal.settle();
      this.written = written;
    }
    /** @param {string} id @param {number} first @param {number} end */
    const showInput = (id, first, end) => {
      const text = new TextDecoder().decode(Uint8Array.from(input.bytes.slice(Math.max(first, 0), end)));
      const shown = text.replaceAll("\n", "⏎").replaceAll("\x1b", "␛");
      if (byId(id).textContent !== shown) byId(id).textContent = shown;
    };
    showInput("read", read - SHOWN_INPUT_BYTES, read);
    showInput("unread", read, read + SHOWN_INPUT_BYTES);
    byId("typed").hidden = input.bytes.length === 0;
    byId("input").hidden = input.hasEnded;
  }
}
