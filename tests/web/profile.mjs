// With SCREENSHOTS set to a folder, the tests leave pictures of their pages there.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { picture, visit } from "./browser.mjs";

async function profile(context, files) {
  const cwd = resolve(mkdtempSync("profile-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(resolve(cwd, name), text);
  execFileSync(process.env.BFXC, ["--run", "--profile", "p.html", ...Object.keys(files)], { cwd, stdio: "ignore" });
  const page = await visit(context, pathToFileURL(`${cwd}/p.html`).href);
  await page.locator("#files .line").first().waitFor();
  return { page, size: statSync(`${cwd}/p.html`).size, texts: (selector) => page.locator(selector).allTextContents() };
}

test("it ranks the loops that take time, marks the others, and keeps the source as text", async (context) => {
  const { page, texts } = await profile(context, { "p.sful": "* </script><b>é\n@a{#}\n1000=[\n -2>+2<\n]3=[#-]n\n@b{###}" });
  assert.deepEqual(await texts("#total"), ["5,016 commands ran. Loops that became arithmetic account for 5,001, and the shares are of the rest."]);
  assert.deepEqual(await texts("#loops td"), ["5:4", "10", "66.7%", "[#-]"]);
  assert.deepEqual(await texts("#arithmetic td"), ["3:6", "5,001", "[ -2>+2< ]"]);
  assert.deepEqual(await texts("#unused td"), ["6:4", "3 commands", "###", "2:4", "1 command", "#"]);
  assert.deepEqual(await texts("#files mark.unused"), ["#", "###"]);
  assert.deepEqual(await texts("#line-0-1 > span"), ["1", "", "* </script><b>é"]);
  assert.equal(await page.locator("#procedures").isVisible(), false);
});

test("a procedure counts with its callees, and a recursion only once", async (context) => {
  const { texts } = await profile(context, { "p.sful": "@a{##}@b{aa#}@d{[-#d]}ab2=d" });
  const rows = [["1:14", "11", "40.7%", "3 calls", "d"], ["1:7", "7", "25.9%", "1 call", "b"], ["1:1", "6", "22.2%", "3 calls", "a"]];
  assert.deepEqual(await texts("#procedures td"), rows.flat());
});

test("so does a function of Brainfuck++", async (context) => {
  const { texts } = await profile(context, { "p.bf++": "{..}{>+()}()" });
  assert.deepEqual(await texts("#procedures td"), ["1:5", "8", "66.7%", "1 call", "function 2", "1:1", "3", "25.0%", "1 call", "function 1"]);
});

test("natives are ranked by their calls", async (context) => {
  const natives = `#include "bfx.h"
    static uint8_t zero(bfx_machine *m, const uint8_t args[8]) { return 0; }
    void bfx_setup(bfx_machine *m) { bfx_bind(m, 1, zero); bfx_bind(m, 2, zero); }`;
  const { texts } = await profile(context, { "p.bfpp": "+!+++[>++!<-]", "p.c": natives });
  assert.deepEqual(await texts("#natives td"), ["slot 2", "3 calls", "slot 1", "1 call"]);
});

test("a long program has a small page, whose links still lead to their lines", async (context) => {
  const { page, size } = await profile(context, { "p.b": `${"+>-<+>><<.\n".repeat(5000)}>>>+++[.-]` });
  await page.getByRole("link", { name: "5001:7" }).click();
  await page.locator("#line-0-5001:target").waitFor();
  await picture(page, "profile-long");
  assert.ok(size < 100_000, `${size} bytes`);
});
