// Shows a screen as text in the document, which can be selected and read aloud. It draws only what has changed.
import { toCss } from "./colours.js";
import { PLAIN } from "./style.js";

/** @typedef {import("./screen.js").Row} Row */
/** @typedef {import("./screen.js").Screen} Screen */

/** The browser lays a block out only when it changes. */
const ROWS_IN_BLOCK = 200;
const SMALLEST_FONT_PIXELS = 3.5;
/** Whether the output is a picture is judged by this many of its last rows. */
const JUDGED_ROWS = 100;
const WORD_GAP = /\p{L}[,.;:]? \p{Ll}|\p{Lu}{2} \p{Lu}{2}/gu;

const darkScheme = matchMedia("(prefers-color-scheme: dark)");

/** @param {Row} row */
const isProse = (row) => (row.characters.join("").match(WORD_GAP)?.length ?? 0) > row.characters.length / 16;

/** Runs of one style, as text or as spans. @param {Row} row */
function piecesOf({ characters, styles }) {
  const pieces = [];
  for (let column = 0; column < characters.length; ) {
    const style = styles[column] ?? PLAIN;
    let text = "";
    for (; column < characters.length && (styles[column] ?? PLAIN) === style; column++) text += characters[column] ?? " ";
    const css = style === PLAIN ? "" : toCss(style, darkScheme.matches);
    const span = (css || style.kind) && Object.assign(document.createElement("span"), { className: style.kind ?? "", textContent: text });
    if (span) span.style.cssText = css;
    pieces.push(span || text);
  }
  return pieces;
}

export class View {
  /** By their numbers, which count the forgotten rows too. @type {Map<number, HTMLElement>} */
  blocks = new Map();
  /** The number of the last row that was drawn, and of the screen's first at that time. */
  last = 0;
  settled = 0;
  /** Whether it keeps the end in sight. Only scrolling away from there stops that. */
  isFollowing = true;
  scrolledTo = 0;

  /** @param {HTMLElement} element @param {Screen} screen */
  constructor(element, screen) {
    this.element = element;
    this.screen = screen;
    element.onscroll = () => this.noteScrolling();
    new ResizeObserver(() => this.arrange()).observe(element);
    darkScheme.onchange = () => this.show(this.screen);
  }

  /** @param {Screen} screen */
  show(screen) {
    this.screen = screen;
    this.element.replaceChildren();
    this.blocks.clear();
    this.last = this.settled = 0;
    this.isFollowing = true;
    screen.rows.forEach((row) => (row.isDrawn = false));
    this.draw();
  }

  noteScrolling() {
    const { scrollTop, scrollHeight, clientHeight } = this.element;
    const isAtEnd = scrollHeight - scrollTop - clientHeight < 8;
    if (isAtEnd || scrollTop < this.scrolledTo) this.isFollowing = isAtEnd;
    this.scrolledTo = scrollTop;
  }

  draw() {
    const { rows, forgotten, top, row: cursorRow } = this.screen;
    let end = rows.length;
    while (end > top + cursorRow + 1 && rows[end - 1].characters.length === 0) end--;
    const last = forgotten + end - 1;
    this.noteScrolling();
    for (const [number, block] of this.blocks) {
      const first = number * ROWS_IN_BLOCK;
      while (block.lastChild && first + block.childElementCount - 1 > last) block.lastChild.remove();
      if (block.lastChild && first + ROWS_IN_BLOCK > forgotten) continue;
      block.remove();
      this.blocks.delete(number);
    }
    for (let number = Math.max(forgotten, Math.min(this.settled, this.last)); number <= last; number++) {
      const row = rows[number - forgotten];
      const endHasMoved = last !== this.last && number >= Math.min(last, this.last);
      if (!row.isDrawn || endHasMoved) this.drawRow(row, number, number === last);
    }
    this.element.toggleAttribute("data-blank", last === 0 && rows[0].characters.length === 0);
    this.last = last;
    this.settled = forgotten + top;
    this.arrange();
  }

  /** @param {Row} row @param {number} number @param {boolean} isLast */
  drawRow(row, number, isLast) {
    const [blockNumber, index] = [Math.floor(number / ROWS_IN_BLOCK), number % ROWS_IN_BLOCK];
    const block = this.blocks.get(blockNumber) ?? this.element.appendChild(document.createElement("div"));
    this.blocks.set(blockNumber, block);
    while (block.childElementCount <= index) block.append(document.createElement("span"));
    // A block's end is a line end already. Hidden, this one still counts in the element's text.
    const endsBlock = index === ROWS_IN_BLOCK - 1 && row.characters.length > 0;
    const lineEnd = endsBlock ? Object.assign(document.createElement("span"), { hidden: true, textContent: "\n" }) : "\n";
    block.children[index].replaceChildren(...piecesOf(row), ...(isLast || row.isContinued ? [] : [lineEnd]));
    row.isDrawn = true;
  }

  /** Prose wraps, and a picture shrinks until it fits. */
  arrange() {
    const { element, screen } = this;
    const unit = /** @type {HTMLElement} */ (document.getElementById("unit"));
    const { fontSize } = getComputedStyle(unit);
    const fitting = (10 * (element.clientWidth - 2 * parseFloat(getComputedStyle(element).paddingLeft) - 1)) / unit.getBoundingClientRect().width;
    const wide = screen.rows.slice(-JUDGED_ROWS).filter((row) => row.characters.length > fitting);
    const drawings = wide.filter((row) => !isProse(row) && row.styles[0]?.kind !== "error");
    const isPicture = screen.hasMovedUp ? drawings.length > 0 : drawings.length > Math.max(2, wide.length / 2);
    const pixels = (parseFloat(fontSize) * fitting) / Math.max(...drawings.map((row) => row.characters.length));
    element.style.fontSize = isPicture && pixels >= SMALLEST_FONT_PIXELS ? `${Math.floor(20 * pixels) / 20}px` : "";
    if (this.isFollowing) element.scrollTop = element.scrollHeight;
    this.scrolledTo = element.scrollTop;
  }
}
