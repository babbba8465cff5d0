// Moves through page.html as plan.json says, which tests/internal/stepping.rs has made from a reference interpreter.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { MARKS } from "../../runtime-js/debugger/machine.js";
import { finish, openTimeline } from "./timeline.mjs";

const plan = JSON.parse(readFileSync("plan.json", "utf8"));
const timeline = await openTimeline("page.html");
Object.assign(timeline.world.input, { bytes: plan.input, hasEnded: true });

const FIXED_ROWS = { storage: -2n, code: -1n, data: 0n, value: 0n };
const places = new Map(plan.stations.flatMap(({ cells }) => cells.map(([row, index]) => [`${row} ${index}`, [row, BigInt(index)]])));

// As a dump writes it, and nothing for a cell that a dump leaves out.
function describe(machine, label, index) {
  const row = FIXED_ROWS[label] ?? BigInt(label.split(" ")[1]);
  if (row > machine.rows().last || index < machine.row(row).first || index > machine.row(row).last) return undefined;
  const { value, marks } = machine.cell(row, index);
  const text = (marks & MARKS.big ? machine.digits(row, index) : value) + (marks & MARKS.rewritten ? " changed" : "") + (marks & MARKS.locked ? " locked" : "");
  if (marks & MARKS.pointer) return `[${text}]`;
  return text === "0" || (label === "code" && !text.includes(" ")) ? undefined : text;
}

function headingOf(machine) {
  const { heading, first } = machine.rows();
  if (machine.row(first).name !== "registers") return heading;
  const registers = Array.from({ length: 10 }, (_, number) => machine.cell(first, BigInt(number)));
  return [...heading, `registers ${registers.map(({ value, marks }) => (marks ? `[${value}]` : value)).join(" ")}`];
}

function expectAt(machine, { step, address, written, heading, cells }) {
  const actual = [...places].map(([key, place]) => [key, describe(machine, ...place)]).filter(([, text]) => text);
  assert.deepEqual(
    { step: machine.steps, address: machine.report.address, written: machine.position.written, heading: headingOf(machine), cells: new Map(actual) },
    { step, address, written, heading, cells: new Map(cells.map(([row, index, text]) => [`${row} ${index}`, text])) },
  );
}

async function visit(stations, move) {
  for (const station of stations) {
    await finish(move(station.step));
    expectAt(timeline.machine, station);
    const before = plan.stations.find(({ step }) => step === station.step - 1);
    if (before) expectAt(timeline.previous, before);
  }
}

async function expectStops(steps, move) {
  for (const step of steps) {
    await finish(move({ breakpoints: [plan.breakpoint] }));
    assert.equal(timeline.step, step);
  }
}

await visit(plan.stations, (step) => timeline.forward(step));
await finish(timeline.forward(Infinity));
assert.deepEqual([timeline.step, timeline.isAtError], [plan.total, plan.fails]);
assert.deepEqual([...timeline.world.output.between(0, timeline.end.written)], plan.stdout);
if (plan.breakpoint >= 0) {
  const earlier = plan.hits.filter((step) => step < timeline.machine.steps);
  await expectStops([0, ...earlier].reverse().slice(0, 5), (stops) => timeline.backward(stops));
}
await visit(plan.stations.toReversed(), (step) => timeline.seek(step));
if (plan.breakpoint >= 0) {
  await expectStops([...plan.hits.filter((step) => step > 0), plan.total].slice(0, 5), (stops) => timeline.forward(Infinity, stops));
}
