// A page's terminal: bytes go through the decoder and the parser onto the screen, and this says when that is drawn.
import { Decoder } from "./decoder.js";
import { Parser } from "./parser.js";
import { Screen } from "./screen.js";
import { View } from "./view.js";

const FRAME_MILLISECONDS = 15;
/** An animation is drawn between two of its pictures. One that takes longer than this is shown as it grows. */
const LONGEST_PICTURE_MILLISECONDS = 50;
/** After a drawing, the page has this many times as long for everything else. */
const REST = 2;

export class Terminal {
  decoder = new Decoder();
  screen = new Screen();
  parser = new Parser(this.screen);
  request = 0;
  /** When the next drawing is due at the earliest, and when a picture was last complete. */
  restsUntil = 0;
  frameEnd = -Infinity;

  /** @param {HTMLElement} element @param {HTMLElement} cutNotice */
  constructor(element, cutNotice) {
    this.view = new View(element, this.screen);
    this.cutNotice = cutNotice;
  }

  clear() {
    this.decoder = new Decoder();
    this.screen = new Screen();
    this.parser = new Parser(this.screen);
    this.screen.onFrameEnd = () => {
      this.frameEnd = performance.now();
      this.view.element.ariaBusy = "true";
      if (this.frameEnd >= this.restsUntil && !document.hidden) this.draw();
    };
    this.cutNotice.hidden = true;
    this.view.show(this.screen);
  }

  /** @param {Uint8Array} bytes */
  write(bytes) {
    this.parser.write(this.decoder.decode(bytes));
    if (this.screen.trim()) this.cutNotice.hidden = false;
    this.request ||= requestAnimationFrame(() => this.drawWhenDue());
  }

  /** For the page's own text, which no unfinished sequence may swallow. @param {"typed" | "error"} kind @param {string} text */
  add(kind, text) {
    const { screen } = this;
    const style = screen.style;
    this.parser.write(this.decoder.flush());
    if (kind === "error" && screen.column > 0) screen.newLine();
    screen.style = { kind };
    new Parser(screen).write(text.replaceAll("\x1b", "^["));
    screen.style = style;
    this.view.isFollowing ||= kind === "typed";
    this.write(new Uint8Array());
  }

  drawWhenDue() {
    const isEarly = performance.now() < Math.max(this.restsUntil, this.frameEnd + LONGEST_PICTURE_MILLISECONDS);
    if (isEarly) this.request = requestAnimationFrame(() => this.drawWhenDue());
    else this.settle();
  }

  /** For when the program has nothing more to write for now. */
  settle() {
    cancelAnimationFrame(this.request);
    this.request = 0;
    this.draw();
    this.view.element.ariaBusy = "false";
  }

  end() {
    this.parser.write(this.decoder.flush());
    this.settle();
  }

  draw() {
    const start = performance.now();
    this.view.draw();
    this.restsUntil = performance.now() + Math.max(FRAME_MILLISECONDS, REST * (performance.now() - start));
  }
}
