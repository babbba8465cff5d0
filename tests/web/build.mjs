import { execFileSync } from "node:child_process";
import { mkdtempSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";

// Compiles the files in a new folder of the working directory, and gives the output's URL.
export function build(kind, files, ...flags) {
  const cwd = resolve(mkdtempSync("build-"));
  const output = kind === "js" ? "out.mjs" : "out.html";
  for (const [name, text] of Object.entries(files)) writeFileSync(resolve(cwd, name), text);
  const inputs = Object.keys(files).filter((name, index) => index === 0 || !name.endsWith(".sful"));
  execFileSync(process.env.BFXC, ["--emit", kind, "-o", output, ...inputs, ...flags], { cwd });
  return pathToFileURL(resolve(cwd, output)).href;
}
