// The page of `--profile`: its rankings, over the source.
import { byId, make } from "../elements.js";
import { CALL_COUNTERS, cost, grouped, loadProfile, SLOT_COUNT } from "./counts.js";
import { functionsOf, proceduresOf } from "./procedures.js";
import { drawLine, showSource } from "./source.js";

/** @typedef {import("./counts.js").Command} Command */
/** @typedef {(Node | string)[]} Row */

const LISTED = 8;
const LONGEST_EXCERPT = 30;

const profile = await loadProfile();
const { commands, counts, files, lines } = profile;
/** @param {Command[]} some */
const sumOf = (some) => some.reduce((sum, command) => sum + cost(command), 0n);
const total = sumOf(commands) + counts[0];
const arithmetic = sumOf(commands.filter((command) => command.isArithmetic));

/** Arithmetic takes next to no time, so a share is of the rest. @param {bigint | number} count */
const shareOf = (count) => `${Math.min(100, (100 * Number(count)) / Number(total - arithmetic || 1n)).toFixed(1)}%`;
/** @param {number | bigint} count @param {string} noun */
const counted = (count, noun) => `${grouped(count)} ${noun}${Number(count) === 1 ? "" : "s"}`;

/** @param {Command} command */
function linkTo({ file, line, column }) {
  const place = `${file > 0 ? `${files[file].name}:` : ""}${line}:${column}`;
  return make("a", { href: `#line-${file}-${line}`, onclick: () => drawLine(file, line) }, [place]);
}

/** The source from one command to another. A long excerpt loses its middle. @param {number} first @param {number} last */
function excerpt(first, last) {
  const [start, end] = [commands[first], commands[last]];
  const pieces = lines[start.file].slice(start.line - 1, end.line);
  pieces[pieces.length - 1] = [...pieces[pieces.length - 1]].slice(0, end.column - 1 + end.weight).join("");
  pieces[0] = [...pieces[0]].slice(start.column - 1).join("");
  const text = [...pieces.join(" ").replace(/\s+/g, " ")];
  const shown = text.length > LONGEST_EXCERPT ? [...text.slice(0, LONGEST_EXCERPT - 9), "…", ...text.slice(-8)] : text;
  return make("code", {}, [shown.join("")]);
}

/** @template T @param {string} id @param {T[]} ranked @param {(item: T) => Row} rowOf @param {string} [ifNone] Without this, an empty list is left out. */
function showList(id, ranked, rowOf, ifNone) {
  const rows = ranked.slice(0, LISTED).map((item) => rowOf(item).map((cell) => make("td", {}, [cell])));
  const remark = ranked.length > LISTED ? `and ${grouped(ranked.length - LISTED)} more` : ranked.length === 0 && ifNone;
  if (remark) rows.push([make("td", { colSpan: 5, className: "remark" }, [remark])]);
  byId(id).append(...rows.map((cells) => make("tr", {}, cells)));
  byId(id).closest("section")?.toggleAttribute("hidden", rows.length === 0);
}

function showLoops() {
  /** By its `[`: a loop's own commands, and its `]`. @type {Map<number, { first: number, last: number, sum: bigint }>} */
  const loops = new Map();
  commands.forEach((command, last) => {
    const first = command.loop;
    if (first >= 0) loops.set(first, { first, last, sum: (loops.get(first)?.sum ?? 0n) + cost(command) });
  });
  const ranked = [...loops.values()].filter(({ sum }) => sum > 0).sort((a, b) => Number(b.sum - a.sum));
  const [closed, others] = [true, false].map((wanted) => ranked.filter(({ first }) => commands[first].isArithmetic === wanted));
  showList("loops", others, ({ first, last, sum }) => [linkTo(commands[first]), grouped(sum), shareOf(sum), excerpt(first, last)], "No loop ran.");
  showList("arithmetic", closed, ({ first, last, sum }) => [linkTo(commands[first]), grouped(sum), excerpt(first, last)]);
}

function showCallees() {
  const callees = (profile.hasFunctions ? functionsOf : proceduresOf)(profile).filter(({ calls }) => calls > 0);
  showList("procedures", callees.sort((a, b) => b.commands - a.commands), ({ name, command, calls, commands: sum }) => {
    return [command === undefined ? "" : linkTo(commands[command]), grouped(sum), shareOf(sum), counted(calls, "call"), make("code", {}, [name])];
  });
  const slots = profile.hasNatives ? counts.slice(CALL_COUNTERS, CALL_COUNTERS + SLOT_COUNT) : [];
  const natives = slots.map((calls, slot) => ({ calls, slot })).filter(({ calls }) => calls > 0);
  showList("natives", natives.sort((a, b) => Number(b.calls - a.calls)), ({ calls, slot }) => [`slot ${slot}`, counted(calls, "call")]);
}

function showUnused() {
  /** @type {{ first: number, last: number, length: number }[]} */
  const stretches = [];
  let previous = -1;
  commands.forEach(({ runs, file, weight }, index) => {
    if (weight === 0) return;
    const open = stretches.at(-1);
    const goesOn = open?.last === previous && commands[previous].file === file;
    if (runs === 0n && goesOn) Object.assign(open, { last: index, length: open.length + weight });
    else if (runs === 0n) stretches.push({ first: index, last: index, length: weight });
    previous = index;
  });
  stretches.sort((a, b) => b.length - a.length);
  showList("unused", stretches, ({ first, last, length }) => [linkTo(commands[first]), counted(length, "command"), excerpt(first, last)], "Every command ran.");
}

const written = counts[0] > 0 ? `, ${grouped(counts[0])} of them in cells that held no command at the start` : "";
const ofArithmetic = arithmetic > 0 ? ` Loops that became arithmetic account for ${grouped(arithmetic)}, and the shares are of the rest.` : "";
byId("total").textContent = `${grouped(total)} commands ran${written}.${ofArithmetic}`;
showLoops();
showCallees();
showUnused();
showSource(profile);
