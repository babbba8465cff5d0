// A page's transcript. It draws once a frame, and keeps only the end of a long output.

const MOST_CHARACTERS = 200_000;
/** The browser lays a block out only when it changes. */
const BLOCK_SIZE = 4000;
/** Colours and cursor moves, which the page leaves out. */
const TERMINAL_CODE = new RegExp(`${String.fromCharCode(27)}\\[[0-9;?]*[@-~]`, "g");
const CLEAR_SCREEN = `${String.fromCharCode(27)}[2J`;

/** @typedef {"output" | "typed" | "error"} Kind */

export class Transcript {
  /** @type {{ kind: Kind, text: string }[]} */
  undrawn = [];
  undrawnLength = 0;
  drawnLength = 0;
  frame = 0;

  /** @param {HTMLElement} element @param {HTMLElement} cutNotice */
  constructor(element, cutNotice) {
    this.element = element;
    this.cutNotice = cutNotice;
  }

  clear() {
    this.element.replaceChildren();
    this.undrawn = [];
    this.undrawnLength = this.drawnLength = 0;
    this.cutNotice.hidden = true;
  }

  /** @param {Kind} kind @param {string} text */
  add(kind, text) {
    const lastClear = kind === "output" ? text.lastIndexOf(CLEAR_SCREEN) : -1;
    if (lastClear >= 0) this.clear();
    const [last, rest] = [this.undrawn.at(-1), text.slice(Math.max(lastClear, 0))];
    if (last?.kind === kind && last.text.length < BLOCK_SIZE) last.text += rest;
    else this.undrawn.push({ kind, text: rest });
    this.undrawnLength += rest.length;
    // A hidden page gets no frames.
    while (this.undrawnLength > MOST_CHARACTERS && this.undrawn.length > 1) {
      this.undrawnLength -= this.undrawn.shift()?.text.length ?? 0;
      this.cutNotice.hidden = false;
    }
    this.frame ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    const element = this.element;
    const isAtEnd = element.scrollHeight - element.scrollTop - element.clientHeight < 40;
    for (const { kind, text } of this.undrawn.splice(0)) this.append(kind, text.replace(TERMINAL_CODE, ""));
    this.undrawnLength = this.frame = 0;
    while (this.drawnLength > MOST_CHARACTERS && element.firstChild) {
      this.drawnLength -= element.firstChild.textContent?.length ?? 0;
      element.firstChild.remove();
      this.cutNotice.hidden = false;
    }
    if (isAtEnd) element.scrollTop = element.scrollHeight;
  }

  /** A block ends at a line end, unless a line is endless. @param {Kind} kind @param {string} text */
  append(kind, text) {
    for (let rest = text; rest; ) {
      let block = this.element.lastElementChild;
      const held = block?.textContent ?? "";
      const isFull = held.length >= (held.endsWith("\n") ? BLOCK_SIZE : 4 * BLOCK_SIZE);
      const needsOwnLine = kind === "error" && held && !held.endsWith("\n");
      if (!block || isFull || needsOwnLine) block = this.element.appendChild(document.createElement("div"));
      const piece = rest.slice(0, rest.lastIndexOf("\n", BLOCK_SIZE) + 1 || BLOCK_SIZE);
      block.append(Object.assign(document.createElement("span"), { className: kind, textContent: piece }));
      this.drawnLength += piece.length;
      rest = rest.slice(piece.length);
    }
  }
}
