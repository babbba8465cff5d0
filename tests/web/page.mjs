// With SCREENSHOTS set to a folder, the tests leave pictures of their pages there.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import test, { after } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { build } from "./build.mjs";

const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
const browser = await chromium.launch({ executablePath });
after(() => browser.close());

const PHONE = { viewport: { width: 375, height: 667 }, colorScheme: "dark", isMobile: true };
const GREETER = "'What is your name? '([w]^?<----------[++++++++++>?<----------]^'Hello, '([w]v([w]";

const example = (name) =>
  Object.fromEntries(
    ["bfpp", "mjs"].map((ending) => [
      `${name}.${ending}`,
      readFileSync(new URL(`../../examples/${name}/${name}.${ending}`, import.meta.url)),
    ]),
  );

async function visit(context, url, device = {}) {
  const page = await browser.newPage({ viewport: { width: 860, height: 520 }, offline: true, ...device });
  const crashes = [];
  page.on("pageerror", (error) => crashes.push(error));
  context.after(async () => {
    await page.close();
    assert.deepEqual(crashes, []);
  });
  await page.goto(url);
  return page;
}

const reaches = (page, state) => page.locator("#state", { hasText: state }).waitFor();
const shows = (page, text) => page.locator("#output", { hasText: text }).waitFor();
const picture = (page, name) => process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });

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
  await shows(page, `${markup}${name}.bfpp:2:2: error: the pointer moved left of cell 0`);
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

test("a profile shows the total, the loops and what never ran, and keeps the source as text", async (context) => {
  const cwd = resolve(mkdtempSync("profile-"));
  writeFileSync(`${cwd}/p.sful`, "* </script><b>é\n@a{#}\n1000=[\n -2>+2<\n]");
  execFileSync(process.env.BFXC, ["--run", "--profile", "p.html", "p.sful"], { cwd, stdio: "ignore" });
  const page = await visit(context, pathToFileURL(`${cwd}/p.html`).href);
  const texts = (selector) => page.locator(selector).allTextContents();
  assert.deepEqual(await texts("#total"), ["5,003 commands ran."]);
  assert.deepEqual(await texts("#loops td"), ["3:6", "5,001", "100.0%", "["]);
  assert.deepEqual(await texts("#files mark.unused"), ["#"]);
  assert.deepEqual(await texts("#line-0-1 > span"), ["1", "", "* </script><b>é"]);
});

test("hello's page is small", () => {
  const hello = readFileSync(new URL("../../examples/hello.bflx", import.meta.url));
  assert.ok(readFileSync(new URL(build("html", { "hello.bflx": hello }))).length < 30_000);
});
