// With SCREENSHOTS set to a folder, the tests leave pictures of their pages there.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { PHONE, picture, visit } from "./browser.mjs";
import { build } from "./build.mjs";
import { finish, openTimeline } from "./timeline.mjs";

const DESKTOP = { viewport: { width: 1200, height: 680 } };
const MEAN = "'./lib/math.sful\n12s\nv>2=<\n!{^$÷}\n#n\n";
const example = (name) => readFileSync(new URL(`../../examples/${name}`, import.meta.url));

async function debug(context, files, flags = [], device = DESKTOP) {
  const page = await visit(context, build("debugger", files, ...flags), device);
  const exactly = (role, name) => page.getByRole(role, { name });
  const at = (step) => page.getByRole("status").filter({ hasText: new RegExp(`^step ${step}$`) }).waitFor();
  await at(0);
  return {
    page,
    at,
    press: (name) => exactly("button", name).click(),
    says: (text) => page.locator("#note", { hasText: text }).waitFor(),
    cell: (name) => exactly("region", "State").getByRole("gridcell", { name }),
    command: (offset) => page.locator(`#source [data-offset="${offset}"]`),
    output: () => page.locator("#output").textContent(),
  };
}

test("a watched cell and Reverse find the manual's mistake", async (context) => {
  const { page, at, press, says, cell, command } = await debug(context, { "mean.sful": MEAN });
  await press("Continue");
  await says("4:5: error: division by zero");
  await at(11);
  await press("Back");
  await says("Next: ÷ at 4:5");
  await page.getByText("parameters 0", { exact: true }).waitFor();
  await cell("row 1, cell 3: 2").click();
  await press("Reverse");
  await says("A watched cell changes here. Next: = at 3:4");
  await cell("row 1, cell 3: 0, pointer, watched").waitFor();
  await press("Step");
  await cell("row 1, cell 3: 2, pointer, changed, watched").waitFor();
  await command(MEAN.indexOf("÷")).click();
  await picture(page, "debugger");
  await press("Continue");
  await says("Breakpoint: ÷ at 4:5");
});

test("loops are stepped over and out of, in both directions, by keyboard alone", async (context) => {
  const { page, at, says, output } = await debug(context, { "loops.b": "++[>+++[>+++++++++++<-]<-]>>.+. two loops" });
  const moves = [["s", 1], ["o", 2], ["o", 109], ["Shift+O", 2], ["s", 3], ["j", 3], ["9", 3], ["Enter", 9], ["u", 53], ["Shift+U", 2]];
  for (const [key, step] of [...moves, ["c", 114]]) {
    await page.keyboard.press(key);
    await at(step);
  }
  await says("Finished");
  assert.equal(await output(), "BC");
  await page.keyboard.press("Shift+S");
  assert.equal(await output(), "B");
  for (const key of ["t", "Home", "ArrowRight"]) await page.keyboard.press(key);
  await at(1);
  await page.locator("#source").focus();
  for (const key of ["ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight", "Enter", "c"]) await page.keyboard.press(key);
  await says("Breakpoint: + at 1:6");
  await page.locator("#cells").focus();
  for (const key of ["ArrowLeft", "Enter", "c"]) await page.keyboard.press(key);
  await at(55);
  await page.keyboard.press("r");
  await at(0);
  await page.keyboard.press("Shift+S");
  await says("can't go further back");
});

test("a procedure in an included file is entered, left and stepped over", async (context) => {
  const files = { "main.sful": "'twice.sful\n3t 99999999999999999999999=t#", "twice.sful": "@t{$+$+}" };
  const { page, at, press, says, cell } = await debug(context, files, ["--no-prelude"]);
  await press("Over");
  await says("Next: t at 2:2");
  await press("Step");
  await says("Next: $ at twice.sful:1:4");
  await page.getByText("called by t at 2:2").waitFor();
  await press("Out");
  await at(7);
  await press("Continue");
  await cell("row 0, cell 0: 100000000000000000000001").waitFor();
});

test("the input is asked for once, and goes back too", async (context) => {
  const { page, at, press, says, output } = await debug(context, { "echo.bflx": "?<[w?<]" }, [], PHONE);
  await press("Continue");
  await says("Waiting for input");
  await page.keyboard.type("<b>");
  await page.keyboard.press("Enter");
  await page.locator("#output", { hasText: "<b>" }).waitFor();
  await press("End input");
  await says("Finished");
  await page.getByRole("slider").fill("7");
  await at(7);
  assert.deepEqual([await output(), await page.locator("#read").textContent(), await page.locator("#unread").textContent()], ["<", "<b", ">⏎"]);
  await picture(page, "debugger-phone");
});

test("an endless program plays and pauses, and a far cell can be looked at", async (context) => {
  const { page, at, press, says, cell } = await debug(context, { "fill.b": "</script> +[>+]" }, ["--cell-bits", "16"]);
  await press("Play");
  await at(3);
  await press("Pause");
  await page.getByRole("spinbutton").fill("3100000");
  await page.keyboard.press("Enter");
  await at(3100000);
  await page.getByLabel("Format").selectOption("Hex");
  await page.getByLabel("Go to cell").fill("1000000");
  await page.keyboard.press("Enter");
  await cell("tape, cell 1000000: 01").waitFor();
  await press("Continue");
  await says("Running");
  await press("Pause");
  await says("Next:");
});

test("Brainfuck++ shows its code as it is now, its locks and its calls", async (context) => {
  const { page, press, says, cell, command } = await debug(context, { "p.bf++": "{>L^} X>>>+x (>4^<) #done#" }, [], { ...DESKTOP, colorScheme: "dark" });
  await command(3).click();
  await press("Continue");
  await says("Breakpoint: ^ at 1:4");
  await cell("call 1: function 1, cell 1: 64, pointer, locked").waitFor();
  await picture(page, "debugger-self-modifying");
});

test("going back calls no native again", async (context) => {
  const natives = `let calls = 0;
    export default { async 1(_, machine) {
      await new Promise((resolve) => setTimeout(resolve, 20));
      machine.cells(5, 1)[0] = document.title = ++calls;
      return 64 + calls;
    } };`;
  const { page, at, press, says, cell, output } = await debug(context, { "p.bfpp": "+!.>+!.>!", "p.mjs": natives });
  for (let round = 0; round < 2; round++) {
    await press("Continue");
    await says("1:9: error: no native function is bound to slot 0");
    assert.deepEqual([await output(), await page.title()], ["AB", "2"]);
    await cell("tape, cell 5: 2").waitFor();
    await press("Reverse");
    await at(0);
    await cell("tape, cell 5: 0").waitFor();
  }
});

test("each dialect's example can be looked at", async (context) => {
  for (const name of ["hello.bflx", "pascal.sful", "factorial.bf++", "reverse.b"]) {
    const { page, at } = await debug(context, { [name]: example(name) });
    await page.getByRole("spinbutton").fill("1");
    await page.keyboard.press("Enter");
    await at(1);
    await page.keyboard.press("c");
    await page.locator("#note", { hasText: /Finished|Waiting/ }).waitFor();
    await picture(page, `debugger-${name}`);
  }
});

test("the history is bounded, and the natives' oldest results are dropped", async () => {
  const path = fileURLToPath(build("debugger", { "p.bfpp": "+[!]", "p.mjs": "export default {};" }));
  let calls = 0;
  const timeline = await openTimeline(path, { 1: (_, machine) => machine.cells(1, 1 << 20).fill(++calls).length > 0 });
  await finish(timeline.forward(800));
  assert.ok(timeline.snapshots.size <= 1 << 28 && timeline.world.natives.size <= 1 << 27);
  assert.deepEqual(await finish(timeline.seek(5)), { isAtStart: true });
  assert.ok(timeline.step > 5 && timeline.step < 800 && calls === 399);
});

test("a time limit and a command that never ends both give the page back", async () => {
  const limited = await openTimeline(fileURLToPath(build("debugger", { "p.b": "+[]" }, "--time-limit", "0.05")));
  await finish(limited.forward(Infinity));
  assert.ok(limited.isAtError && limited.end.error.startsWith("out of time"));
  const stuck = await openTimeline(fileURLToPath(build("debugger", { "p.sful": "+1000000000000000n" })));
  stuck.patience = 20;
  assert.deepEqual([await finish(stuck.forward(Infinity)), stuck.step], [{ isStuck: true }, 1]);
});
