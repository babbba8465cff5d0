// The page of `--emit debugger`: it joins the controls, the session and the views.
import { byId } from "../elements.js";
import { importNatives } from "../loading.js";
import { unpack } from "../unpack.js";
import { Listing } from "./listing.js";
import { Session } from "./session.js";
import { SourceView } from "./source-view.js";
import { showChips, StateView } from "./state-view.js";
import { StreamsView } from "./streams-view.js";
import { Timeline } from "./timeline.js";

/** @param {"" | "good" | "bad" | "busy"} tone @param {string} text */
function showNote(tone, text) {
  byId("note").className = tone;
  byId("note").textContent = text;
}

/** @param {Session} session @param {Listing} listing @returns {Parameters<typeof showNote>} */
function noteFor({ news, timeline }, listing) {
  const { address, hasEnded } = timeline.machine.report;
  const place = listing.placeOf(address);
  const next = place ? `${listing.characterAt(address)} at ${place}` : "a command that the program has written";
  if (news.refusal) return ["bad", news.refusal];
  if (news.wait) return ["busy", news.wait.reason === "input" ? "Waiting for input" : "Waiting for a native"];
  if (news.isBusy) return ["busy", "Running"];
  if (timeline.isAtError) return ["bad", `${place ? `${place}: ` : ""}error: ${timeline.end?.error}`];
  if (news.isStuck) return ["bad", `The next command, ${next}, takes too long. Each new try waits twice as long`];
  if (news.isAtStart && timeline.step > 0) return ["bad", "It can't go further back: older results of natives have been dropped"];
  if (news.isAtStart) return ["", "It can't go further back: this is the start"];
  if (news.stop?.cause === "breakpoint") return ["", `Breakpoint: ${next}`];
  if (news.stop?.cause === "change") return ["", `A watched cell changes here. ${hasEnded ? "Finished" : `Next: ${next}`}`];
  return hasEnded ? ["good", "Finished"] : ["", `Next: ${next}`];
}

/** With Shift, a letter goes backwards. @param {Session} session @param {() => void} restart */
function listenToControls(session, restart) {
  /** @type {Record<string, (direction: 1 | -1) => unknown>} */
  const actions = {
    s: (direction) => session.step(direction),
    o: (direction) => session.over(direction),
    u: (direction) => session.out(direction),
    c: (direction) => session.run(direction),
    p: (direction) => session.play(direction),
    escape: () => {
      byId("line").blur();
      session.pause();
    },
    r: restart,
    g: () => byId("place").focus(),
    j: () => byId("jump").focus(),
    t: () => byId("slider").focus(),
    i: () => byId("line").focus(),
  };
  for (const button of byId("moves").querySelectorAll("button")) {
    const keys = button.ariaKeyShortcuts?.toLowerCase().split("+") ?? [];
    button.onclick = () => actions[keys[keys.length - 1]](keys.length > 1 ? -1 : 1);
  }
  addEventListener("keydown", (event) => {
    const action = actions[event.key?.toLowerCase()];
    const isTyping = /** @type {Element} */ (event.target).matches?.("input:not([type=range]), select") && event.key !== "Escape";
    if (!action || isTyping || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event.shiftKey ? -1 : 1);
  });
  byId("slider").oninput = () => session.perform(session.timeline.seek(byId("slider").valueAsNumber));
  byId("jumping").onsubmit = (event) => {
    event.preventDefault();
    session.perform(session.timeline.seek(byId("jump").valueAsNumber));
    byId("jump").blur();
  };
  byId("speed").onchange = () => (session.speed = Number(byId("speed").value));
  session.speed = Number(byId("speed").value);
}

/** @param {Session} session */
function showProgress({ timeline, news }) {
  byId("status").textContent = `step ${timeline.step}`;
  Object.assign(byId("slider"), { min: timeline.snapshots.earliest, max: timeline.end?.step ?? timeline.furthest, value: timeline.step });
  byId("pause").ariaDisabled = String(!news.isBusy);
}

async function openDebugger() {
  /** @type {import("./listing.js").Description} */
  const { wasmLength, files, scripts, takesKeys, timeLimit } = JSON.parse(byId("description").textContent ?? "");
  const data = await unpack(byId("data").textContent ?? "");
  const [module, natives] = [await WebAssembly.compile(data.subarray(0, wasmLength)), await importNatives(scripts)];
  const listing = new Listing(files, data.subarray(wasmLength));
  const session = new Session(await Timeline.open(module, natives, timeLimit), show);
  const source = new SourceView(listing, (address) => session.toggleBreakpoint(address));
  const state = new StateView(listing, (cell) => session.toggleWatch(cell));
  const streams = new StreamsView(takesKeys, (text) => {
    session.timeline.world.input.add(text);
    show(false);
  });

  /** @param {boolean} hasMoved */
  function show(hasMoved) {
    const { timeline, breakpoints, watches, news } = session;
    const { machine, previous, isAtError, end } = timeline;
    const { address } = machine.report;
    if (hasMoved) source.reveal(address);
    source.draw({ [isAtError ? "failed" : "next"]: [address], last: previous ? [previous.report.address] : [], breakpoint: breakpoints });
    const describe = (/** @type {number} */ at) => ({ text: `breakpoint ${listing.placeOf(at)}`, remove: () => session.toggleBreakpoint(at) });
    showChips(byId("breakpoints"), breakpoints.map(describe));
    state.draw({ machine, previous, watches });
    streams.draw(timeline.world, isAtError && end ? { ...machine.position, written: end.written } : machine.position);
    showNote(...noteFor(session, listing));
    showProgress(session);
    if (hasMoved && news.wait?.reason === "input") byId("line").focus();
  }

  listenToControls(session, async () => {
    session.current = undefined;
    session.timeline = await Timeline.open(module, natives, timeLimit);
    streams.written = Infinity;
    session.pause();
  });
  session.report({});
}

addEventListener("unhandledrejection", ({ reason }) => showNote("bad", `error: ${reason?.message ?? reason}`));
openDebugger().catch((error) => showNote("bad", `error: ${error.message}`));
