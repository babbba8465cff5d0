// What the user has asked for: the stops, and the one move that is under way.
import { nextTask } from "../loading.js";
import { isSameCell } from "./cell-view.js";
import { MOST_BREAKPOINTS, MOST_WATCHES } from "./machine.js";

/** @typedef {import("./timeline.js").Timeline} Timeline */
/** @typedef {import("./timeline.js").Move} Move */
/** @typedef {import("./timeline.js").Outcome & { isBusy?: boolean, refusal?: string }} News */
/** @typedef {import("./machine.js").CellPlace} CellPlace */

const TURN_MILLISECONDS = 25;
const REPORT_MILLISECONDS = 120;
const SHORTEST_BEAT_MILLISECONDS = 16;

export class Session {
  /** @type {number[]} */
  breakpoints = [];
  /** @type {CellPlace[]} */
  watches = [];
  /** In commands a second. */
  speed = 1;
  /** A move goes on only while it is this one. @type {object | undefined} */
  current;
  /** @type {News} */
  news = {};

  /** @param {Timeline} timeline @param {(hasMoved: boolean) => void} show */
  constructor(timeline, show) {
    this.timeline = timeline;
    this.show = show;
  }

  get stops() {
    return { breakpoints: this.breakpoints, watches: this.watches };
  }

  /** @param {News} news */
  report(news, hasMoved = true) {
    this.news = news;
    this.show(hasMoved);
  }

  /** @param {number} address */
  toggleBreakpoint(address) {
    const others = this.breakpoints.filter((other) => other !== address);
    if (others.length === MOST_BREAKPOINTS) return this.report({ refusal: `There can be only ${MOST_BREAKPOINTS} breakpoints` }, false);
    // A move that is under way has this same array.
    this.breakpoints.splice(0, Infinity, ...others, ...(others.length < this.breakpoints.length ? [] : [address]));
    this.show(false);
  }

  /** @param {CellPlace} cell */
  toggleWatch(cell) {
    const others = this.watches.filter((other) => !isSameCell(other, cell));
    if (others.length === MOST_WATCHES) return this.report({ refusal: `Only ${MOST_WATCHES} cells can be watched` }, false);
    this.watches.splice(0, Infinity, ...others, ...(others.length < this.watches.length ? [] : [cell]));
    this.show(false);
  }

  /** Gives the outcome, or nothing if another move has taken over. @param {Move} move */
  async finish(move) {
    const own = (this.current = {});
    let [lastTurn, lastReport] = [performance.now(), performance.now()];
    for (;;) {
      const { done, value } = move.next();
      if (done) return value;
      if (!value && performance.now() < lastTurn + TURN_MILLISECONDS) continue;
      if (value?.reason === "input" || !this.news.isBusy || performance.now() > lastReport + REPORT_MILLISECONDS) {
        this.report({ isBusy: true, wait: value }, Boolean(value));
        lastReport = performance.now();
      }
      await value?.promise;
      await nextTask();
      if (this.current !== own) return undefined;
      lastTurn = performance.now();
    }
  }

  /** @param {Move} move */
  async perform(move) {
    const outcome = await this.finish(move);
    if (outcome) this.report(outcome);
  }

  /** @param {1 | -1} direction */
  step(direction) {
    const { timeline } = this;
    return this.perform(direction > 0 ? timeline.forward(timeline.step + 1) : timeline.seek(timeline.step - 1));
  }

  /** To the next stop, or to the next command at this depth or less. @param {1 | -1} direction @param {bigint} [depth] */
  run(direction, depth) {
    const stops = { ...this.stops, depth };
    return this.perform(direction > 0 ? this.timeline.forward(Infinity, stops) : this.timeline.backward(stops));
  }

  /** @param {1 | -1} direction */
  over(direction) {
    return this.run(direction, this.timeline.machine.report.depth);
  }

  /** @param {1 | -1} direction */
  out(direction) {
    return this.run(direction, this.timeline.machine.report.depth - 1n);
  }

  pause() {
    return this.perform(this.timeline.settle());
  }

  /** @param {1 | -1} direction */
  async play(direction) {
    const { timeline } = this;
    for (;;) {
      const beat = Math.max(1000 / this.speed, SHORTEST_BEAT_MILLISECONDS);
      const target = timeline.step + direction * Math.round((this.speed * beat) / 1000);
      const outcome = await this.finish(direction > 0 ? timeline.forward(target, this.stops) : timeline.backward(this.stops, target));
      if (!outcome) return;
      const isOver = outcome.stop || outcome.isStuck || outcome.isAtStart || timeline.step === timeline.end?.step;
      this.report({ ...outcome, isBusy: !isOver });
      const own = this.current;
      await new Promise((resolve) => setTimeout(resolve, beat));
      if (isOver || this.current !== own) return;
    }
  }
}
