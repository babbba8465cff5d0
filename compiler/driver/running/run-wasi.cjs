// Runs the WASI program that the last argument names: node --no-warnings run-wasi.cjs FILE

// Node 20 crashes in a fast call of WASI once the memory has grown.
require("node:v8").setFlagsFromString("--no-turbo-fast-api-calls");
const { readFileSync } = require("node:fs");
const { WASI } = require("node:wasi");

const wasi = new WASI({ version: "preview1", returnOnExit: true, preopens: { ".": "." } });
const program = new WebAssembly.Module(readFileSync(process.argv[process.argv.length - 1]));
process.exitCode = wasi.start(new WebAssembly.Instance(program, { wasi_snapshot_preview1: wasi.wasiImport }));
