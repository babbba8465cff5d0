// The ES module of `--emit js`.
import { runProgram } from "./engine.js";
import { compileProgram, importNatives } from "./loading.js";
import { scripts, wasm } from "./program.js";

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/** @type {typeof import("./interface.js").run} */
export async function run(options = {}) {
  return runProgram(await (compiled ??= compileProgram(wasm)), await importNatives(scripts), options);
}
