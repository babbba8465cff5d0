// With SCREENSHOTS set to a folder, the tests leave pictures of their pages there.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import test from "node:test";
import { PHONE, picture, visit } from "./browser.mjs";
import { build } from "./build.mjs";

const GREETER = "'What is your name? '([w]^?<----------[++++++++++>?<----------]^'Hello, '([w]v([w]";

const example = (name) =>
  Object.fromEntries(
    ["bfpp", "mjs"].map((ending) => [
      `${name}.${ending}`,
      readFileSync(new URL(`../../examples/${name}/${name}.${ending}`, import.meta.url)),
    ]),
  );

const reaches = (page, state) => page.locator("#state", { hasText: state }).waitFor();
const shows = (page, text) => page.locator("#output", { hasText: text }).waitFor();

async function greet(page, name) {
  await reaches(page, "Waiting for input");
  await shows(page, /^What is your name\? $/);
  await page.keyboard.type("Zoë");
  await picture(page, name);
  await page.keyboard.press("Enter");
  await reaches(page, "Finished");
  await shows(page, /^What is your name\? Zoë\nHello, Zoë$/);
}

test("a user types into a program and restarts it, by keyboard alone", async (context) => {
  const page = await visit(context, build("html", { "greeter.bflx": GREETER }));
  await greet(page, "desktop");
  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Enter");
  await greet(page, "desktop");
});

test("typing works on a phone whose engine cannot pause", async (context) => {
  const html = readFileSync(new URL(build("html", { "greeter.bflx": GREETER })), "utf8");
  const older = html.replace('<script id="shared">', "$&delete WebAssembly.Suspending; delete WebAssembly.promising;");
  assert.notEqual(older, html);
  const page = await visit(context, "about:blank", PHONE);
  await page.setContent(older);
  await greet(page, "phone");
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
});

test("Ctrl+D ends the input", async (context) => {
  const page = await visit(context, build("html", { "reverse.b": ">,[>,]<[.<]" }));
  await reaches(page, "Waiting for input");
  await page.keyboard.type("abc");
  await page.keyboard.press("Control+d");
  await shows(page, /^abccba$/);
});

test("endless programs show their output, and stop and restart", async (context) => {
  const natives = "export default { 0: () => 65 };";
  for (const files of [{ "p.sful": "65=.[]" }, { "p.sful": "65=[.n]" }, { "p.bfpp": "![.]", "n.mjs": natives }]) {
    const page = await visit(context, build("html", files));
    for (const stop of [() => page.click("#stop"), () => page.keyboard.press("Escape")]) {
      await shows(page, "A");
      await reaches(page, "Running");
      await stop();
      await reaches(page, "Stopped");
      await page.click("#restart");
    }
    await page.click("#stop");
  }
});

test("an error has its place, and names and output stay text", async (context) => {
  const [name, markup] = ["<img src=x onerror=alert(1)>@PAGE@&amp;<!--<script>", "</script><b>bold</b>"];
  const script = `export default { 0: (_, m) => m.cells(1, 20).set(new TextEncoder().encode("${markup}")) };`;
  const page = await visit(context, build("html", { [`${name}.bfpp`]: "!>[.>]$\n <", [`${name}.mjs`]: script }));
  await reaches(page, "Failed");
  await shows(page, `${markup}\n${name}.bfpp:2:2: error: the pointer moved left of cell 0`);
  assert.deepEqual([await page.title(), await page.locator("img, b").count()], [`${name}.bfpp`, 0]);
  await picture(page, "error");
});

test("an endless recursion is an error", async (context) => {
  const page = await visit(context, build("html", { "p.sful": ",@a{a#}a" }));
  await reaches(page, "Waiting for input");
  await page.keyboard.press("Enter");
  await shows(page, "the recursion is too deep");
});

test("the window example draws and animates", async (context) => {
  const page = await visit(context, build("html", example("window")));
  const reds = await page.waitForFunction(() => {
    const pen = document.querySelector("canvas").getContext("2d");
    const [first, other] = [[1, 1], [50, 77]].map(([x, y]) => pen.getImageData(192 - x, 128 - y, 1, 1).data[0]);
    return first > 8 && [first, other];
  });
  const [first, other] = await reds.jsonValue();
  assert.deepEqual([first % 4, other], [1, (50 * 77 + first - 1) % 256]);
  await picture(page, "window");
  await page.click("#stop");
  await reaches(page, "Stopped");
});

test("the game follows the keys", async (context) => {
  const page = await visit(context, build("html", example("catch")));
  const paddleIsIn = (column) => document.querySelector("canvas").getContext("2d").getImageData(80 * column + 9, 575, 1, 1).data[1] > 200;
  await page.waitForFunction(paddleIsIn, 4);
  await page.keyboard.press("ArrowLeft");
  await page.waitForFunction(paddleIsIn, 3);
  await picture(page, "catch");
});

const GAME = { "2048.sful": readFileSync(new URL("../../examples/2048.sful", import.meta.url)) };
const NARROW = { viewport: { width: 390, height: 700 }, isMobile: true, hasTouch: true };

// A BFLX program that writes this text, and then does what follows.
const writing = (text, rest = "") => {
  const escaped = [...new TextEncoder().encode(text)].map((byte) => `\\X${byte.toString(16).padStart(2, "0")}`);
  return { "p.bflx": `'${escaped.join("")}'([w]${rest}` };
};
const output = (page, read) => page.locator("#output").evaluate(read);
const distanceFromEnd = (element) => element.scrollHeight - element.scrollTop - element.clientHeight;

// The last picture that the game draws as an executable, without its colours.
function lastPicture(input) {
  writeFileSync("2048.sful", GAME["2048.sful"]);
  const text = execFileSync(process.env.BFXC, ["--run", "2048.sful"], { input, encoding: "utf8" });
  return text.split("\x1b[H").at(-1).replaceAll("\x1b", "").replace(/\[[0-9;]*m/g, "");
}

const showsExactly = (page, text) => page.waitForFunction((all) => document.getElementById("output").textContent === all, text);

test("2048 plays as on a terminal, by keys", async (context) => {
  const page = await visit(context, build("html", GAME, "--keys", "--title", "2048 <&>"), { viewport: { width: 420, height: 440 } });
  await reaches(page, "Waiting for input");
  for (let round = 0; round < 25; round++) {
    for (const key of ["ArrowLeft", "ArrowDown", "Escape", "ArrowRight", "ArrowDown"]) await page.keyboard.press(key);
  }
  await showsExactly(page, lastPicture("DBCB".repeat(25)));
  assert.deepEqual([await page.title(), await page.locator("#input").isVisible()], ["2048 <&>", false]);
  await picture(page, "2048");
  await page.keyboard.press("q");
  await reaches(page, "Finished");
  await page.click("#restart");
  await reaches(page, "Waiting for input");
  await page.keyboard.press("Control+c");
  await reaches(page, "Stopped");
});

test("2048 plays by touch", async (context) => {
  const page = await visit(context, build("html", GAME, "--keys"), { ...NARROW, colorScheme: "dark" });
  await reaches(page, "Waiting for input");
  for (const name of ["Left", "Up"]) await page.getByRole("button", { name }).tap();
  await showsExactly(page, lastPicture("DA"));
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => session.send("Input.dispatchTouchEvent", { type, touchPoints });
  await touch("touchStart", { x: 200, y: 150 });
  // The picture under the finger is drawn anew in the middle of the swipe.
  await page.keyboard.press("ArrowRight");
  await showsExactly(page, lastPicture("DAC"));
  await touch("touchMove", { x: 205, y: 300 });
  await touch("touchEnd");
  await showsExactly(page, lastPicture("DACB"));
  await picture(page, "2048-phone");
  await page.getByLabel("Other keys").fill("q");
  await reaches(page, "Finished");
});

test("colours are readable, and a title or a link does nothing", async (context) => {
  const text = "\x1b]0;evil\x07\x1b]8;;a\x1b\\\x1b[30mblack \x1b[97mwhite \x1b[0;1;38;2;255;0;0mred\x1b[m gone\b\b\b\b\x1b[K";
  const url = build("html", writing(text));
  for (const [colorScheme, readable] of [["light", "rgb(0, 0, 0)"], ["dark", "rgb(255, 255, 255)"]]) {
    const page = await visit(context, url, { colorScheme });
    await showsExactly(page, "black white red ");
    const colours = await page.locator("#output [style]").evaluateAll((all) => all.map((span) => span.style.color));
    const [kept, changed] = colorScheme === "light" ? colours : [colours[1], colours[0]];
    assert.deepEqual([kept, colours[2]], [readable, "rgb(255, 0, 0)"]);
    assert.match(changed, /rgb\(1[0-4]\d, /);
    assert.deepEqual([await page.title(), await page.locator("a").count()], ["p.bflx", 0]);
  }
});

test("on a phone, prose wraps, the prompt stays in sight, and lines are recalled", async (context) => {
  const prose = "You are in a maze of twisty little passages, and all of them look quite alike.\n".repeat(230);
  const page = await visit(context, build("html", writing(`${prose}> `, "^?<[?<]")), NARROW);
  const isAtEnd = () => page.waitForFunction(`(${distanceFromEnd})(document.getElementById("output")) < 2`);
  await reaches(page, "Waiting for input");
  assert.deepEqual(await output(page, (it) => [it.innerText, it.style.fontSize, it.scrollWidth - it.clientWidth]), [`${prose}> `, "", 0]);
  await isAtEnd();
  await page.setViewportSize({ width: 390, height: 330 });
  await isAtEnd();
  await picture(page, "prose");
  await output(page, (element) => (element.scrollTop = 0));
  for (const key of ["n", "Enter", "s", "Enter", "w", "Escape", "ArrowUp", "ArrowUp", "ArrowDown"]) await page.keyboard.press(key);
  assert.equal(await page.inputValue("#line"), "s");
  await page.keyboard.press("ArrowDown");
  assert.equal(await page.inputValue("#line"), "w");
  await reaches(page, "Waiting for input");
  await isAtEnd();
});

test("on a phone, a picture shrinks until it fits", async (context) => {
  const page = await visit(context, build("html", writing(`${"AB#".repeat(43)}\n`.repeat(20))), NARROW);
  await reaches(page, "Finished");
  const widths = await page.locator("#output > div > span").first().evaluate((row) => [...row.getClientRects()].map((box) => box.width));
  assert.ok(widths[0] > 300 && widths[0] < 350 && widths.slice(1).every((width) => width < 1), `${widths}`);
});

test("a page keeps its time limit", async (context) => {
  const page = await visit(context, build("html", { "p.b": "+[]" }, "--time-limit", "0.2"));
  await shows(page, "time limit of 0.2 s");
  await reaches(page, "Failed");
});

test("hello's page is small", () => {
  const hello = readFileSync(new URL("../../examples/hello.bflx", import.meta.url));
  assert.ok(readFileSync(new URL(build("html", { "hello.bflx": hello }))).length < 45_000);
});
