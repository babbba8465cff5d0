// Moves through a run. Going back is replaying from a snapshot.
//
// Each move is a generator, which yields whenever the page may take a turn. The machine then stands
// between two commands, so the move can be dropped. What it has to wait for, it yields as a `Wait`.
import { Machine } from "./machine.js";
import { canBeCopied, Snapshots } from "./snapshots.js";
import { World } from "./world.js";

/** @typedef {import("./machine.js").Stops} Stops */
/** @typedef {{ reason: "input" | "native", promise?: Promise<unknown> }} Wait */
/** @typedef {{ stop?: import("./machine.js").Stop, wait?: Wait, isStuck?: boolean, isAtStart?: boolean }} Outcome */
/** @typedef {Generator<Wait | undefined, Outcome, undefined>} Move */

/** A snapshot is taken after each run of the machine, and a run takes about this long. */
const RUN_MILLISECONDS = 4;
/** Early on, runs are shorter, so that a step back takes only a small part of the time so far. */
const RUNS_SO_FAR = 256;
const SHORTEST_EARLY_RUN = 1 << 14;
/** A move leaves a snapshot this many steps before its end, for the steps back that may follow. */
const NEAR_STEPS = 1 << 10;
/** The running time between two snapshots is at least this many times what one takes. */
const SNAPSHOT_RARITY = 4;
const FIRST_PATIENCE_MILLISECONDS = 2000;

export class Timeline {
  snapshots = new Snapshots();
  /** The last step that a machine has stood at. */
  furthest = 0;
  /**
   * Where the run ends, once that is known. A command that fails counts as a step.
   * @type {{ step: number, written: number, error?: string } | undefined}
   */
  end;
  /** The machine then stands before the command that fails. */
  isAtError = false;
  /** The call of a native that holds the spare machine. @type {Promise<unknown> | undefined} */
  heldBy;
  affordableSteps = NEAR_STEPS;
  patience = FIRST_PATIENCE_MILLISECONDS;
  /** In milliseconds: the run's own time, and how much longer to run before a snapshot. */
  runTime = 0;
  timeToSnapshot = 0;

  /** @param {World} world @param {Machine[]} machines @param {number | null} timeLimit In seconds. */
  constructor(world, [machine, before, spare], timeLimit) {
    this.world = world;
    this.machine = machine;
    /** One step behind, to tell what the last step has changed. */
    this.before = before;
    /** Stands in while a native that waits holds on to a machine's cells. */
    this.spare = spare;
    this.timeLimit = timeLimit;
    if (machine.start() === "failed") throw new Error(machine.error);
    this.noteProgress(0);
  }

  /** @param {WebAssembly.Module} module @param {import("../interface.js").Natives} natives @param {number | null} timeLimit */
  static async open(module, natives, timeLimit) {
    const world = new World(natives);
    return new Timeline(world, await Promise.all([1, 2, 3].map(() => Machine.load(module, world))), timeLimit);
  }

  get step() {
    return this.machine.steps + Number(this.isAtError);
  }

  /** The last step at which a machine can stand. */
  get lastStep() {
    return this.end ? this.end.step - Number(this.end.error !== undefined) : Infinity;
  }

  /** The machine before the last step, if that is at hand. */
  get previous() {
    return !this.isAtError && !this.before.isBroken && this.before.steps === this.machine.steps - 1 ? this.before : undefined;
  }

  /** On to the limit, or to a stop before it. @param {number} limit @param {Stops} stops @returns {Move} */
  *forward(limit, stops = {}) {
    const first = this.machine.steps + 1;
    for (;;) {
      this.isAtError = false;
      if (limit === this.machine.steps + 1) this.rememberState();
      const outcome = yield* this.runTo(Math.min(limit, this.lastStep), { ...stops, first });
      yield* this.settle();
      this.isAtError = this.end?.error !== undefined && limit > this.lastStep && this.machine.steps === this.lastStep && !outcome.stop;
      if (!outcome.wait) return outcome;
      yield outcome.wait;
    }
  }

  /**
   * Back to the latest stop, or else to the floor. It searches the stretches between snapshots, the last one first.
   * @param {Stops} stops @param {number} floor @returns {Move}
   */
  *backward(stops, floor = -1) {
    const wasAtError = this.isAtError;
    this.isAtError = false;
    if (wasAtError && stops.depth !== undefined && this.machine.report.depth <= stops.depth) return yield* this.settle();
    const hasStops = Boolean(stops.breakpoints?.length || stops.watches?.length) || stops.depth !== undefined;
    for (let limit = this.machine.steps; hasStops && limit > Math.max(floor, this.snapshots.earliest); ) {
      const snapshot = this.snapshots.atOrBefore(limit - 1);
      this.snapshots.restore(snapshot, this.machine);
      const { stop } = yield* this.runTo(limit, { ...stops, looksBack: true });
      if (stop && stop.step >= floor) return { ...(yield* this.seek(stop.step)), stop };
      limit = snapshot.steps;
    }
    return yield* this.seek(floor);
  }

  /** @param {number} step @returns {Move} */
  *seek(step) {
    const { earliest } = this.snapshots;
    this.isAtError = false;
    yield* this.approach(Math.min(step, this.furthest));
    const outcome = yield* this.forward(Math.max(step, earliest));
    return step < earliest ? { isAtStart: true } : outcome;
  }

  /** Finds out what the last step has changed. @returns {Move} */
  *settle() {
    const step = this.machine.steps;
    if (this.previous || step <= this.snapshots.earliest || !canBeCopied(this.machine)) return {};
    yield* this.approach(step);
    this.rememberState();
    return yield* this.runTo(step, {});
  }

  rememberState() {
    if (canBeCopied(this.machine)) this.before.copy(this.machine);
  }

  /** Goes to just before a step that has been reached already. @param {number} step */
  *approach(step) {
    const target = Math.max(step - 1, this.snapshots.earliest);
    if (target - this.snapshots.atOrBefore(target).steps > 2 * NEAR_STEPS) {
      yield* this.replayTo(target - NEAR_STEPS);
      this.snapshots.take(this.machine);
    }
    yield* this.replayTo(target);
  }

  /** @param {number} step */
  *replayTo(step) {
    const [snapshot, { steps, isBroken }] = [this.snapshots.atOrBefore(step), this.machine];
    if (isBroken || steps > step || steps < snapshot.steps) this.snapshots.restore(snapshot, this.machine);
    yield* this.runTo(step, {});
  }

  /** @param {number} limit @param {Stops} stops @returns {Move} */
  *runTo(limit, stops) {
    /** @type {Outcome} */
    const outcome = {};
    while (this.machine.steps < Math.min(limit, this.lastStep)) {
      const [from, startTime] = [this.machine.steps, performance.now()];
      const length = Math.min(this.affordableSteps, Math.max(SHORTEST_EARLY_RUN, Math.floor(from / RUNS_SO_FAR)));
      const until = Math.min(limit, from + length);
      const halt = this.machine.run(until, stops, until > this.furthest ? this.patience : Infinity);
      if (halt !== "paused") return yield* this.recover(halt, from);
      const duration = performance.now() - startTime;
      if (duration > 2 * RUN_MILLISECONDS) this.affordableSteps = Math.ceil(((this.machine.steps - from) * RUN_MILLISECONDS) / duration);
      else if (duration < RUN_MILLISECONDS / 2 && until - from === this.affordableSteps) this.affordableSteps *= 2;
      outcome.stop = this.machine.report.stop ?? outcome.stop;
      this.noteProgress(duration, until < limit);
      if (outcome.stop && !stops.looksBack) break;
      if (this.machine.steps < limit) yield;
    }
    return outcome;
  }

  /** After a run of the machine. @param {number} duration @param {boolean} isOnTheWay Whether another run follows at once. */
  noteProgress(duration, isOnTheWay = true) {
    const { machine, snapshots, timeLimit } = this;
    const [step, { written }] = [machine.steps, machine.position];
    if (step > this.furthest) this.runTime += duration;
    this.furthest = Math.max(this.furthest, step);
    if (machine.report.hasEnded) {
      this.end = { step, written };
    } else if (!this.end && timeLimit !== null && this.runTime > 1000 * timeLimit) {
      this.end = { step: step + 1, written, error: `out of time: the program has reached its time limit of ${timeLimit} s (--time-limit)` };
    }
    this.timeToSnapshot -= duration;
    if (this.timeToSnapshot <= (isOnTheWay ? 0 : -RUN_MILLISECONDS)) {
      const startTime = performance.now();
      snapshots.take(machine);
      this.timeToSnapshot = SNAPSHOT_RARITY * (performance.now() - startTime);
    }
    if (this.world.natives.isFull && step === this.furthest) this.forgetOldestCalls();
  }

  /** The natives' results are the one thing that no replay can bring back. */
  forgetOldestCalls() {
    const { snapshots, world } = this;
    snapshots.take(this.machine);
    const middle = (world.natives.start + world.natives.end) / 2;
    const kept = snapshots.all.findIndex(({ position }) => position.calls >= middle);
    if (kept < 0) return;
    snapshots.drop(0, kept);
    world.natives.forgetBefore(snapshots.all[0].position.calls);
  }

  /**
   * The machine has been left in the middle of a command. This brings it back to before that one.
   * @param {"failed" | "input" | "native" | "stuck"} halt @param {number} from The step at which its run had started.
   * @returns {Move}
   */
  *recover(halt, from) {
    const { machine, world } = this;
    const [step, { written }, { error }] = [machine.steps, machine.position, machine];
    const promise = halt === "input" ? world.input.more() : world.natives.pending;
    if (halt === "native" && this.heldBy !== promise) [this.machine, this.spare, this.heldBy] = [this.spare, machine, promise];
    this.machine.isBroken = true;
    yield* this.replayTo(step - 1);
    if (halt === "stuck") this.patience *= 2;
    if (halt !== "failed") return halt === "stuck" ? { isStuck: true } : { wait: { reason: halt, promise } };
    // A run like `<<<` may have failed as a whole, and then one command at a time tells where.
    if (from < step - 1) return yield* this.runTo(step, {});
    this.end = { step, written, error };
    return {};
  }
}
