// Shows one file at a time, with its marks. Only the rows in sight are in the document.
import { byId, make } from "../elements.js";
import { indexAtOrBefore, LINE_FEED } from "./listing.js";

/** @typedef {import("./listing.js").Listing} Listing */
/** @typedef {import("./listing.js").ListedFile} ListedFile */

/** These three are as in page.css. */
const SOURCE_ROW_PIXELS = 22;
const GUTTER_COLUMNS = 8;
const TAB_COLUMNS = 4;
const SPARE_ROWS = 8;
/** A row ends after a blank if there is one this near to its end. */
const WRAP_SLACK = 16;

/** The offset at which each row starts. @param {ListedFile} file @param {number} columns */
function wrap(file, columns) {
  const starts = [0];
  for (let offset = 0, width = 0, afterBlank = 0; offset < file.text.length - 1; ) {
    const byte = file.text[offset];
    offset = file.characterEnd(offset);
    width += byte === 9 ? TAB_COLUMNS : byte >= 0xe3 && file.isUtf8 ? 2 : 1;
    if (byte === 32) afterBlank = offset;
    if (byte !== LINE_FEED && (width < columns || file.text[offset] === LINE_FEED)) continue;
    if (byte !== LINE_FEED && afterBlank > Math.max(offset - WRAP_SLACK, starts[starts.length - 1])) offset = afterBlank;
    starts.push(offset);
    width = 0;
  }
  return starts;
}

/** Control characters get their pictures. @param {string} character */
const visible = (character) => (character === "\t" ? " ".repeat(TAB_COLUMNS) : character < " " ? String.fromCharCode(0x2400 + character.charCodeAt(0)) : character);

export class SourceView {
  element = byId("source");
  rowStarts = [0];
  columns = 80;
  height = 0;
  scrollTop = 0;
  /** The rows in the document, each with the element for each offset. @type {Map<number, { row: HTMLElement, spans: Map<number, HTMLElement> }>} */
  drawnRows = new Map();
  /** The addresses that have each mark, and the elements that show them now. @type {Record<string, number[]>} */
  marks = {};
  /** @type {[HTMLElement, string][]} */
  marked = [];
  /** The offset that the keys have gone to. */
  caret = 0;

  /** @param {Listing} listing @param {(address: number) => void} onChoice */
  constructor(listing, onChoice) {
    this.listing = listing;
    this.file = listing.files[0];
    this.onChoice = onChoice;
    const chooser = byId("file");
    chooser.append(...listing.files.map(({ name }, index) => make("option", { value: index }, [name])));
    chooser.hidden = listing.files.length < 2;
    chooser.onchange = () => this.open(listing.files[Number(chooser.value)]);
    this.element.onscroll = () => {
      this.scrollTop = this.element.scrollTop;
      this.draw();
    };
    this.element.onclick = ({ target }) => this.choose(Number(/** @type {HTMLElement} */ (target).dataset.offset));
    this.element.addEventListener("keydown", (event) => this.takeKey(event.key) && event.preventDefault());
    this.measure();
    new ResizeObserver(() => this.measure()).observe(this.element);
  }

  measure() {
    const columns = Math.max(16, Math.floor((10 * this.element.clientWidth) / byId("source-unit").getBoundingClientRect().width) - GUTTER_COLUMNS - 2);
    this.height = this.element.clientHeight;
    if (columns === this.columns && this.drawnRows.size > 0) return this.draw();
    const firstInSight = this.rowStarts[Math.floor(this.scrollTop / SOURCE_ROW_PIXELS)] ?? 0;
    this.columns = columns;
    this.open(this.file, firstInSight);
  }

  /** @param {ListedFile} file @param {number} firstInSight */
  open(file, firstInSight = 0) {
    this.file = file;
    this.rowStarts = wrap(file, this.columns);
    this.caret = firstInSight;
    this.drawnRows.clear();
    byId("file").value = String(this.listing.files.indexOf(file));
    byId("rows").replaceChildren();
    byId("rows").style.height = `${this.rowStarts.length * SOURCE_ROW_PIXELS}px`;
    this.scrollTo(indexAtOrBefore(this.rowStarts, firstInSight) * SOURCE_ROW_PIXELS);
    this.draw();
  }

  /** @param {number} top */
  scrollTo(top) {
    this.element.scrollTop = top;
    this.scrollTop = this.element.scrollTop;
  }

  /** @param {number} address */
  reveal(address) {
    const file = this.listing.fileAt(address);
    if (!file) return;
    if (file !== this.file) this.open(file);
    this.caret = address - file.firstAddress;
    const top = indexAtOrBefore(this.rowStarts, this.caret) * SOURCE_ROW_PIXELS;
    if (top < this.scrollTop || top + SOURCE_ROW_PIXELS > this.scrollTop + this.height) this.scrollTo(top - this.height / 3);
  }

  /** @param {number} offset */
  choose(offset) {
    const command = Number.isNaN(offset) ? undefined : this.file.commandAt(offset);
    if (command === undefined) return;
    this.caret = command;
    this.onChoice(this.file.firstAddress + command);
  }

  /** Gives whether the key means something here. @param {string} key */
  takeKey(key) {
    const { file, caret, rowStarts } = this;
    const row = indexAtOrBefore(rowStarts, caret);
    if (key === "Enter" || key === " ") {
      this.choose(caret);
      return true;
    }
    /** @type {Record<string, [number, 1 | -1]>} */
    const searches = {
      ArrowRight: [caret + 1, 1],
      ArrowLeft: [caret - 1, -1],
      ArrowDown: [rowStarts[row + 1] ?? caret, 1],
      ArrowUp: [rowStarts[row] - 1, -1],
    };
    if (!searches[key]) return false;
    this.reveal(file.firstAddress + (file.nextStop(...searches[key]) ?? caret));
    this.draw();
    return true;
  }

  /** @param {number} number */
  makeRow(number) {
    const { file } = this;
    const [start, end] = [this.rowStarts[number], this.rowStarts[number + 1] ?? file.text.length];
    const line = indexAtOrBefore(file.lineStarts, start);
    const row = make("div", {}, [make("i", { ariaHidden: "true" }, [file.lineStarts[line] === start ? String(line + 1) : ""])]);
    row.style.top = `${number * SOURCE_ROW_PIXELS}px`;
    /** @type {Map<number, HTMLElement>} */
    const spans = new Map();
    for (let offset = start; offset < end && file.text[offset] !== LINE_FEED; offset = file.characterEnd(offset)) {
      const [text, name] = [visible(file.character(offset)), file.className(offset)];
      const span = (name !== "comment" || file.isStop(offset)) && make("span", { className: name }, [text]);
      row.append(span || text);
      if (!span) continue;
      span.dataset.offset = String(offset);
      spans.set(offset, span);
    }
    row.normalize();
    return { row, spans };
  }

  /** @param {Record<string, number[]>} marks */
  draw(marks = this.marks) {
    const first = Math.max(0, Math.floor(this.scrollTop / SOURCE_ROW_PIXELS) - SPARE_ROWS);
    const end = Math.min(this.rowStarts.length, first + Math.ceil(this.height / SOURCE_ROW_PIXELS) + 2 * SPARE_ROWS);
    for (const [number, { row }] of this.drawnRows) {
      if (number >= first && number < end) continue;
      this.drawnRows.delete(number);
      row.remove();
    }
    for (let number = end - 1; number >= first; number--) {
      if (this.drawnRows.has(number)) continue;
      const made = this.makeRow(number);
      byId("rows").insertBefore(made.row, this.drawnRows.get(number + 1)?.row ?? null);
      this.drawnRows.set(number, made);
    }

    this.marks = marks;
    for (const [span, name] of this.marked.splice(0)) span.classList.remove(name);
    for (const [name, addresses] of Object.entries({ ...marks, caret: [this.file.firstAddress + this.caret] })) {
      for (const offset of addresses.map((address) => address - this.file.firstAddress)) {
        const span = this.drawnRows.get(indexAtOrBefore(this.rowStarts, offset))?.spans.get(offset);
        span?.classList.add(name);
        if (span) this.marked.push([span, name]);
      }
    }
  }
}
