// A terminal's rows of characters, and its cursor.
import { PLAIN } from "./style.js";

/** @typedef {import("./style.js").Style} Style */

/** Programs can't ask for the size, so it is more than any of them expects. */
export const ROWS = 100;
export const COLUMNS = 1000;
/** Erasing in a colour paints a row at least this far. */
const USUAL_COLUMNS = 80;
const MOST_KEPT_CHARACTERS = 200_000;
const MOST_KEPT_ROWS = 20_000;

const WIDE = /[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]|\p{Emoji_Presentation}/u;
const COMBINING = /[\p{Mn}\p{Me}\u200b-\u200f]/u;
const LONGEST_CLUSTER = 16;

export class Row {
  /** A hole is a blank, and "" the right half of a wide character. @type {(string | undefined)[]} */
  characters = [];
  /** @type {(Style | undefined)[]} */
  styles = [];
  /** Whether the text ran on into the next row. */
  isContinued = false;
  isDrawn = false;

  /** A wide character goes as a whole. @param {number} first @param {number} end */
  separate(first, end) {
    if (this.characters[first] === "") this.characters[first - 1] = " ";
    if (this.characters[end] === "") this.characters[end] = " ";
    this.isDrawn = false;
  }

  /** @param {number} first @param {number} end @param {number | undefined} paper */
  erase(first, end, paper) {
    this.separate(first, end);
    if (end >= COLUMNS) this.isContinued = false;
    const stop = paper === undefined ? this.characters.length : Math.max(this.characters.length, USUAL_COLUMNS);
    this.characters.length = this.styles.length = paper === undefined && end >= stop ? Math.min(first, stop) : stop;
    this.characters.fill(undefined, first, end);
    this.styles.fill(paper === undefined ? undefined : { paper }, first, end);
  }
}

export class Screen {
  /** What has scrolled off the screen, and then the screen as far down as it has been used. */
  rows = [new Row()];
  /** How many rows have been forgotten, and the index of the screen's first one. */
  forgotten = 0;
  top = 0;
  keptCharacters = 0;
  /** The cursor. Its column is COLUMNS after a character in the last one. */
  row = 0;
  column = 0;
  style = PLAIN;
  saved = { line: 0, column: 0, style: PLAIN };
  /** Whether the program has moved the cursor up, as only pictures do. */
  hasMovedUp = false;
  /** Called when a picture is complete, as the program starts on the next. */
  onFrameEnd = () => {};

  get current() {
    while (this.rows.length <= this.top + this.row) {
      this.rows[this.rows.length - 1].isDrawn = false;
      this.rows.push(new Row());
    }
    return this.rows[this.top + this.row];
  }

  /** @param {string} character */
  print(character) {
    const isAscii = character < "\x80";
    if (!isAscii && this.column > 0 && COMBINING.test(character)) return this.combine(character);
    const width = !isAscii && WIDE.test(character) ? 2 : 1;
    if (this.column + width > COLUMNS) {
      this.current.isContinued = true;
      this.newLine();
    }
    const row = this.current;
    row.separate(this.column, this.column + width);
    for (let half = 0; half < width; half++) {
      row.characters[this.column] = half ? "" : character;
      row.styles[this.column++] = this.style;
    }
  }

  /** @param {string} mark */
  combine(mark) {
    const row = this.current;
    const column = this.column - (row.characters[this.column - 1] === "" ? 2 : 1);
    const base = row.characters[column] ?? " ";
    if (base.length < LONGEST_CLUSTER) row.characters[column] = base + mark;
    row.isDrawn = false;
  }

  newLine() {
    this.column = 0;
    this.down();
  }

  /** Scrolls at the last row. */
  down() {
    this.column = Math.min(this.column, COLUMNS - 1);
    if (this.row < ROWS - 1) this.row++;
    else this.keptCharacters += (this.rows[this.top++]?.characters.length ?? 0) + 1;
    this.current.isDrawn = false;
  }

  /** Scrolls at the first row. */
  up() {
    if (this.row === 0) {
      this.rows.splice(this.top, 0, new Row());
      this.rows.splice(this.top + ROWS);
      this.rows.slice(this.top).forEach((row) => (row.isDrawn = false));
    }
    this.moveTo(this.row - 1, this.column);
  }

  /** @param {number} row @param {number} column */
  moveTo(row, column) {
    if (row <= 0 && column <= 0 && this.row > 0) this.onFrameEnd();
    this.hasMovedUp ||= row < this.row;
    this.row = Math.max(0, Math.min(row, ROWS - 1));
    this.column = Math.max(0, Math.min(column, COLUMNS - 1));
  }

  save() {
    this.saved = { line: this.forgotten + this.top + this.row, column: this.column, style: this.style };
  }

  restore() {
    this.moveTo(this.saved.line - this.forgotten - this.top, this.saved.column);
    this.style = this.saved.style;
  }

  /** 0 is from the cursor on, 1 is up to it, and 2 is all. @param {number} part */
  eraseInRow(part) {
    if (part > 2) return;
    this.current.erase(part === 0 ? this.column : 0, part === 1 ? this.column + 1 : COLUMNS, this.style.paper);
  }

  /** The same for the screen. 3 is what has scrolled off it. @param {number} part */
  eraseInScreen(part) {
    if (part === 3) this.forget(this.top);
    if (part > 2) return;
    if (part === 2) this.onFrameEnd();
    this.eraseInRow(part);
    const index = this.top + this.row;
    const erased = [...(part ? this.rows.slice(this.top, index) : []), ...(part === 1 ? [] : this.rows.slice(index + 1))];
    erased.forEach((row) => row.erase(0, COLUMNS, this.style.paper));
  }

  reset() {
    this.style = PLAIN;
    this.eraseInScreen(2);
    this.forget(this.top);
    this.moveTo(0, 0);
    this.save();
  }

  /** @param {number} count */
  forget(count) {
    for (const row of this.rows.splice(0, count)) this.keptCharacters -= row.characters.length + 1;
    this.forgotten += count;
    this.top -= count;
  }

  /** Forgets the oldest rows of a long output, and gives whether there were any. */
  trim() {
    let [count, excess] = [0, this.keptCharacters - MOST_KEPT_CHARACTERS];
    while (excess > 0 || this.top - count > MOST_KEPT_ROWS) excess -= this.rows[count++].characters.length + 1;
    this.forget(count);
    return count > 0;
  }
}
