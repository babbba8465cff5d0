// Shows a window onto the rows of cells. It asks the machine for just the cells in sight.
import { byId, make } from "../elements.js";
import { MARKS } from "./machine.js";

/** @typedef {import("./machine.js").Machine} Machine */
/** @typedef {import("./machine.js").CellPlace} CellPlace */
/** @typedef {ReturnType<Machine["row"]> & { lines: number, perLine: number, left: bigint }} ShownRow */
/** @typedef {{ machine: Machine, previous?: Machine, watches: CellPlace[] }} Scene */

/** In pixels, as in page.css. A line of code is half as high as a line of cells. */
const LINE_PIXELS = 48;
const LABEL_PIXELS = 76;
const CODE_CELL_PIXELS = 13;
const DIGIT_PIXELS = 8.5;
const CELL_PADDING_PIXELS = 16;
const FEWEST_DIGITS = 3;
const MOST_DIGITS = 20;
const MOST_REMEMBERED_NUMBERS = 1000;
const ESCAPES = new Map([[9n, "\\t"], [10n, "\\n"], [13n, "\\r"], [27n, "\\e"], [32n, "␣"]]);

/** @param {bigint} number @param {bigint} low @param {bigint} high */
const clamp = (number, low, high) => (number < low || high < low ? low : number > high ? high : number);

/** @param {CellPlace} a @param {CellPlace} b */
export const isSameCell = (a, b) => a.row === b.row && a.index === b.index;

/** @param {bigint} value @param {string} format */
function formatted(value, format) {
  if (format === "hex") return value.toString(16).toUpperCase().padStart(2, "0");
  const character = format === "characters" && value <= 0x10ffff ? String.fromCodePoint(Number(value)) : "";
  if (character && ESCAPES.has(value)) return ESCAPES.get(value) ?? "";
  return /[\p{L}\p{N}\p{P}\p{S}]/u.test(character) ? `'${character}'` : String(value);
}

/** @param {string} text */
export const abridged = (text) => (text.length > MOST_DIGITS ? `${text.slice(0, 9)}…${text.slice(-9)}` : text);

/** Gives the parent this many children, and keeps those that it has. @param {Element} parent @param {number} count @param {() => HTMLElement} makeChild */
function resize(parent, count, makeChild) {
  while (parent.childElementCount > count) parent.lastElementChild?.remove();
  while (parent.childElementCount < count) parent.append(makeChild());
  return /** @type {HTMLElement[]} */ ([...parent.children]);
}

export class CellView {
  element = byId("cells");
  width = this.element.clientWidth;
  height = this.element.clientHeight;
  format = "numbers";
  /** How many characters a cell has room for. It only grows, so that the cells keep still. */
  digits = FEWEST_DIGITS;
  /** Whether the window moves to keep the pointer in sight. */
  isFollowing = true;
  /** The first row in sight, and the first cell of each row. A grid's rows share one. @type {bigint | undefined} */
  top;
  /** @type {Map<bigint, bigint>} */
  lefts = new Map();
  /** @type {ShownRow[]} */
  shown = [];
  /** The cell that the keys have gone to. @type {CellPlace | undefined} */
  cursor;
  /** What each element shows. @type {WeakMap<Element, CellPlace & { look: string }>} */
  contents = new WeakMap();
  /** The big numbers that have been shown, by their hashes. @type {Map<bigint, bigint>} */
  bigNumbers = new Map();
  /** @type {Scene | undefined} */
  scene;

  /** @param {(cell: CellPlace) => void} onChoice */
  constructor(onChoice) {
    this.onChoice = onChoice;
    this.element.onclick = ({ target }) => this.choose(this.cellOf(target));
    this.element.addEventListener("keydown", (event) => this.takeKey(event.key) && event.preventDefault());
    this.element.addEventListener("wheel", (event) => this.takeWheel(event), { passive: false });
    new ResizeObserver(([{ contentRect }]) => {
      [this.width, this.height] = [contentRect.width, contentRect.height];
      this.draw();
    }).observe(this.element);
  }

  /** @param {EventTarget | null} target */
  cellOf(target) {
    const element = /** @type {Element} */ (target).closest("[role=gridcell]");
    const content = element && this.contents.get(element);
    return content ? { row: content.row, index: content.index } : undefined;
  }

  /** @param {CellPlace | undefined} cell */
  choose(cell) {
    this.cursor = cell ?? this.cursor;
    if (cell) this.onChoice(cell);
  }

  /** @param {boolean} isFollowing */
  follow(isFollowing) {
    this.isFollowing = isFollowing;
    if (isFollowing) this.cursor = undefined;
    byId("follow").ariaPressed = String(isFollowing);
  }

  /** The cursor's cell, or else the pointer's. */
  get focus() {
    const row = this.scene?.machine.rows().current ?? 0n;
    return this.cursor ?? { row, index: this.scene?.machine.row(row).focus ?? 0n };
  }

  /** Goes to the nearest cell that exists. @param {bigint} row @param {bigint} index */
  goTo(row, index) {
    if (!this.scene) return;
    const rows = this.scene.machine.rows();
    const described = this.scene.machine.row(clamp(row, rows.first, rows.last));
    this.follow(false);
    this.cursor = { row: described.row, index: clamp(index, described.first, described.last) };
    this.draw(this.scene, this.cursor);
  }

  /** Gives whether the key means something here. @param {string} key */
  takeKey(key) {
    const { row, index } = this.focus;
    const shown = this.shown.find((one) => one.row === row);
    const [line, page] = [BigInt(shown?.perLine ?? 1), BigInt(shown ? shown.perLine * shown.lines : 1)];
    const wraps = this.shown.length === 1;
    /** @type {Record<string, [bigint, bigint]>} */
    const moves = {
      ArrowLeft: [0n, -1n],
      ArrowRight: [0n, 1n],
      ArrowUp: wraps ? [0n, -line] : [-1n, 0n],
      ArrowDown: wraps ? [0n, line] : [1n, 0n],
      PageUp: [0n, -page],
      PageDown: [0n, page],
    };
    if (key === "Enter" || key === " ") this.choose({ row, index });
    else if (moves[key]) this.goTo(row + moves[key][0], index + moves[key][1]);
    else return false;
    return true;
  }

  /** @param {WheelEvent} event */
  takeWheel(event) {
    if (event.ctrlKey) return;
    const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    const direction = Math.sign(isSideways ? event.deltaX || event.deltaY : event.deltaY);
    this.scroll(isSideways ? direction : 0, isSideways ? 0 : direction, this.cellOf(event.target)?.row);
    event.preventDefault();
  }

  /** Where all rows are in sight, going down means going on in one row. @param {number} right @param {number} down */
  scroll(right, down, row = this.focus.row) {
    const [rows, shown] = [this.scene?.machine.rows(), this.shown.find((one) => one.row === row) ?? this.shown[0]];
    if (!rows) return;
    const hasHiddenRows = rows.last - rows.first >= this.shown.length;
    const cells = right * Math.ceil(shown.lines > 1 ? shown.perLine : shown.perLine / 2) + (hasHiddenRows ? 0 : down * shown.perLine);
    this.top = this.shown[0].row + BigInt(hasHiddenRows ? down : 0);
    this.lefts.set(rows.isGrid ? 0n : shown.row, shown.left + BigInt(cells));
    this.follow(false);
    this.draw();
  }

  /** Chooses the rows, and shares out the lines. @param {Machine} machine @param {CellPlace} [wanted] A cell to bring into sight. */
  layOut(machine, wanted) {
    const rows = machine.rows();
    const lines = Math.max(1, Math.floor(this.height / LINE_PIXELS));
    const count = clamp(rows.last - rows.first + 1n, 1n, BigInt(lines));
    const wantedRow = wanted?.row ?? (this.isFollowing ? rows.current : undefined);
    const top = wantedRow === undefined ? (this.top ?? rows.first) : clamp(this.top ?? rows.first, wantedRow - count + 1n, wantedRow);
    this.top = clamp(top, rows.first, rows.last - count + 1n);

    const room = this.width - (rows.last > rows.first ? LABEL_PIXELS : 0);
    /** @type {ShownRow[]} */
    const shown = [];
    for (let row = this.top; row < this.top + count; row++) {
      const described = machine.row(row);
      const perLine = Math.max(1, Math.floor(room / (described.isCode ? CODE_CELL_PIXELS : this.cellPixels)));
      shown.push({ ...described, lines: described.isCode ? 2 : 1, perLine, left: 0n });
    }
    for (let spare = lines - shown.length; spare > 0; spare--) {
      const needy = shown.filter(({ first, last, lines, perLine }) => last - first >= lines * perLine);
      const neediest = needy.sort((a, b) => a.lines / (a.isCode ? 2 : 1) - b.lines / (b.isCode ? 2 : 1))[0];
      if (neediest) neediest.lines += neediest.isCode ? 2 : 1;
    }
    for (const row of shown) {
      const isWanted = wanted && (rows.isGrid || wanted.row === row.row);
      this.placeWindow(row, rows.isGrid ? 0n : row.row, isWanted ? wanted.index : this.isFollowing ? row.focus : undefined);
    }
    return shown;
  }

  /** @param {ShownRow} row @param {bigint} key @param {bigint | undefined} wanted */
  placeWindow(row, key, wanted) {
    const [line, size] = [BigInt(row.perLine), BigInt(row.perLine * row.lines)];
    let left = this.lefts.get(key) ?? clamp(0n, row.first, row.last);
    if (wanted !== undefined && (wanted < left || wanted >= left + size)) {
      // Whole lines keep each cell in its column.
      const centred = wanted - size / 2n;
      left = row.lines > 1 ? centred + ((((left - centred) % line) + line) % line) : centred;
    }
    row.left = clamp(left, row.first, row.last - size + 1n);
    this.lefts.set(key, row.left);
  }

  get cellPixels() {
    return Math.ceil(this.digits * DIGIT_PIXELS + CELL_PADDING_PIXELS);
  }

  /** @param {Machine} machine @param {CellPlace} place */
  read(machine, { row, index }) {
    const { value, marks } = machine.cell(row, index);
    if (!(marks & MARKS.big)) return { value, marks, key: value };
    if (this.bigNumbers.size > MOST_REMEMBERED_NUMBERS) this.bigNumbers.clear();
    if (!this.bigNumbers.has(value)) this.bigNumbers.set(value, BigInt(machine.digits(row, index) ?? -1));
    return { value: this.bigNumbers.get(value) ?? value, marks, key: value };
  }

  /** Gives how many digits the cell needs. @param {HTMLElement} element @param {Scene} scene @param {ShownRow} shown @param {bigint} index */
  drawCell(element, { machine, previous, watches }, { row, name, isCode }, index) {
    const place = { row, index };
    const { value, marks, key } = this.read(machine, place);
    const names = Object.keys(MARKS).filter((mark) => marks & MARKS[/** @type {keyof MARKS} */ (mark)] && mark !== "big");
    if (previous && previous.cell(row, index).value !== key) names.push("changed");
    if (watches.some((watch) => isSameCell(watch, place))) names.push("watched");
    const isCursor = this.cursor !== undefined && isSameCell(this.cursor, place);
    const look = `${row} ${index} ${key} ${names} ${isCursor} ${isCode || this.format}`;
    if (this.contents.get(element)?.look !== look) {
      const whole = formatted(value, isCode ? "numbers" : this.format);
      const character = value > 32n && value < 127n ? String.fromCharCode(Number(value)) : value === 32n || value === 10n ? " " : "·";
      element.className = [...names, value === 0n ? "zero" : "", isCursor ? "cursor" : ""].join(" ");
      element.title = element.ariaLabel = [`${name}, cell ${index}: ${whole}`, ...names].join(", ");
      element.children[0].textContent = isCode ? "" : String(index);
      element.children[1].textContent = isCode ? character : abridged(whole);
      this.contents.set(element, { row, index, look });
    }
    const [indexText, valueText] = [element.children[0].textContent ?? "", element.children[1].textContent ?? ""];
    return Math.max(Math.ceil(0.75 * indexText.length), valueText.length);
  }

  /** @param {Scene | undefined} scene @param {CellPlace} [wanted] */
  draw(scene = this.scene, wanted) {
    this.scene = scene;
    if (!scene) return;
    this.shown = this.layOut(scene.machine, wanted);
    const lines = this.shown.flatMap((row) => {
      const starts = Array.from({ length: row.lines }, (_, line) => row.left + BigInt(line * row.perLine));
      return starts.filter((start) => start <= row.last).map((start) => ({ row, start }));
    });
    const makeLine = () => make("div", { role: "row" }, [make("b", { role: "rowheader" }), make("div")]);
    const makeCell = () => make("div", { role: "gridcell" }, [make("small"), make("span")]);
    let digits = this.digits;
    resize(this.element, lines.length, makeLine).forEach((line, number) => {
      const { row, start } = lines[number];
      const label = start === row.left ? row.name : "";
      line.classList.toggle("code", row.isCode);
      if (line.children[0].textContent !== label) line.children[0].textContent = label;
      const cells = resize(line.children[1], Number(clamp(row.last - start + 1n, 0n, BigInt(row.perLine))), makeCell);
      cells.forEach((cell, offset) => (digits = Math.max(digits, this.drawCell(cell, scene, row, start + BigInt(offset)))));
    });
    const rows = scene.machine.rows();
    this.element.classList.toggle("unlabelled", rows.first === rows.last);
    this.element.style.setProperty("--cell", `${this.cellPixels}px`);
    if (digits === this.digits) return;
    this.digits = digits;
    this.draw(scene, wanted);
  }
}
