// Follows control characters and sequences, wherever the writes are split. It drops what it does not know.
import { COLUMNS } from "./screen.js";
import { restyled } from "./style.js";

/** @typedef {import("./screen.js").Screen} Screen */

const ESCAPE = "\x1b";
const CANCEL = "\x18\x1a";
/** After an Esc, these start a string such as a title or a link. */
const STRING_STARTS = "]PX^_";
/** No sequence that the page knows is longer, so the rest is not kept. */
const LONGEST_SEQUENCE = 256;
const TAB_WIDTH = 8;

/** @param {Screen} screen @param {string} character */
function followControl(screen, character) {
  if ("\n\v\f".includes(character)) screen.newLine();
  else if (character === "\r") screen.column = 0;
  else if (character === "\b") screen.moveTo(screen.row, Math.min(screen.column, COLUMNS - 1) - 1);
  else if (character === "\t" && screen.column < COLUMNS) {
    screen.moveTo(screen.row, screen.column - (screen.column % TAB_WIDTH) + TAB_WIDTH);
  }
}

/** @param {Screen} screen @param {string} letter */
function followEscape(screen, letter) {
  if (letter === "7") screen.save();
  else if (letter === "8") screen.restore();
  else if (letter === "D") screen.down();
  else if (letter === "E") screen.newLine();
  else if (letter === "M") screen.up();
  else if (letter === "c") screen.reset();
}

/** `ESC [`, the parameters, and the letter. @param {Screen} screen @param {number[][]} parameters @param {string} letter */
function followSequence(screen, parameters, letter) {
  const [[first], [second] = [0]] = parameters;
  const [count, row, column] = [first || 1, screen.row, Math.min(screen.column, COLUMNS - 1)];
  if (letter === "A") screen.moveTo(row - count, column);
  else if ("Be".includes(letter)) screen.moveTo(row + count, column);
  else if ("Ca".includes(letter)) screen.moveTo(row, column + count);
  else if (letter === "D") screen.moveTo(row, column - count);
  else if (letter === "E") screen.moveTo(row + count, 0);
  else if (letter === "F") screen.moveTo(row - count, 0);
  else if ("G`".includes(letter)) screen.moveTo(row, count - 1);
  else if ("Hf".includes(letter)) screen.moveTo(count - 1, (second || 1) - 1);
  else if (letter === "d") screen.moveTo(count - 1, column);
  else if (letter === "J") screen.eraseInScreen(first);
  else if (letter === "K") screen.eraseInRow(first);
  else if (letter === "X") screen.current.erase((screen.column = column), column + count, screen.style.paper);
  else if (letter === "m") screen.style = restyled(screen.style, parameters);
  else if (letter === "s") screen.save();
  else if (letter === "u") screen.restore();
}

export class Parser {
  /** @type {"text" | "escape" | "sequence" | "string"} */
  state = "text";
  /** What has come since the start of the sequence, or a string's first character. */
  held = "";

  /** @param {Screen} screen */
  constructor(screen) {
    this.screen = screen;
  }

  /** @param {string} text */
  write(text) {
    for (const character of text) this.take(character);
  }

  /** @param {Parser["state"]} state */
  enter(state, held = "") {
    this.state = state;
    this.held = held;
  }

  /** @param {string} character */
  take(character) {
    if (character >= " " && character !== "\x7f") {
      if (this.state === "text") this.screen.print(character);
      else if (this.state !== "string") this.extend(character);
    } else if (character === ESCAPE) {
      this.enter("escape");
    } else if (CANCEL.includes(character) || (this.state === "string" && this.held === "]" && character === "\x07")) {
      this.enter("text");
    } else if (this.state !== "string") {
      followControl(this.screen, character);
    }
  }

  /** @param {string} character */
  extend(character) {
    const { state, held } = this;
    if (character < (state === "escape" ? "0" : "@")) {
      if (held.length < LONGEST_SEQUENCE) this.held += character;
      return;
    }
    this.enter("text");
    if (state === "sequence") {
      if (!/^[0-9;:]*$/.test(held) || held.length === LONGEST_SEQUENCE) return;
      followSequence(this.screen, held.split(";").map((parameter) => parameter.split(":").map(Number)), character);
    } else if (held === "") {
      if (character === "[") this.enter("sequence");
      else if (STRING_STARTS.includes(character)) this.enter("string", character);
      else followEscape(this.screen, character);
    }
  }
}
