import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "./build.mjs";

// Gives a function from the options to the status, the output and the errors.
async function load(files, ...flags) {
  const { run } = await import(build("js", files, ...flags));
  return async (options) => {
    const [output, errors] = [[], []];
    const status = await run({ onOutput: (bytes) => output.push(bytes), onError: (text) => errors.push(text), ...options });
    return [status, Buffer.concat(output).toString(), errors.join("")];
  };
}

const broken = () => {
  throw new Error("broken");
};

test("input is text, bytes or an async iterable, and each run starts afresh", async () => {
  const run = await load({ "p.b": ">+++++[<+++++++>-]<.>,[.[-],]" });
  async function* pieces() {
    yield* ["a", "", Uint8Array.of(98)];
  }
  const results = await Promise.all([undefined, "é", Uint8Array.of(0, 65).subarray(1), pieces()].map((input) => run({ input })));
  assert.deepEqual(results, ["#", "#é", "#A", "#ab"].map((output) => [0, output, ""]));
  await assert.rejects(run({ input: 5 }), TypeError);
});

test("a program answers each piece of input before it gets the next", async () => {
  const run = await load({ "p.bflx": "?<[+w?<]" });
  let shown = "";
  async function* player() {
    yield "a";
    while (shown.length < 4) yield shown.at(-1);
  }
  await run({ input: player(), onOutput: (bytes) => (shown += Buffer.from(bytes)) });
  assert.equal(shown, "bcde");
});

test("input in very many pieces arrives whole", async () => {
  async function* lines() {
    for (let count = 0; count < 100_000; count++) yield "line\n";
  }
  const run = await load({ "p.b": ",[.[-],]" });
  assert.deepEqual(await run({ input: lines() }), [0, "line\n".repeat(100_000), ""]);
});

test("a callback that throws ends the run, and the next run works", async () => {
  const run = await load({ "p.bfpp": ",.\n[-]+!." });
  const [input, natives] = ["a", { 1: ([left]) => 66 + left }];
  const unreadable = { [Symbol.asyncIterator]: () => ({ next: broken }) };
  const unwritten = "error: cannot write the output: broken\n";
  assert.deepEqual(await run({ input, natives, onOutput: broken }), [70, "", `p.bfpp: ${unwritten}`]);
  assert.deepEqual(await run({ input, natives, onOutput: async () => broken() }), [70, "", unwritten]);
  assert.deepEqual(await run({ input: unreadable }), [70, "", "p.bfpp: error: cannot read the input: broken\n"]);
  const failure = "p.bfpp:2:5: error: the native function in slot 1 failed: broken\n";
  assert.deepEqual(await run({ input, natives: { 1: broken } }), [70, "a", failure]);
  assert.deepEqual(await run({ input, onError: broken }), [70, "a", ""]);
  assert.deepEqual(await run({ input, natives }), [0, "aB", ""]);
});

test("natives come from a file or the option, and reach the tape", async () => {
  const script = "export default { 0(args, m) { m.cells(m.pointer + 1, 2).set([104, args[0]]); return true; } };";
  const run = await load({ "p.bfpp": ",>!?>.>.", "n.mjs": script }, "--tape-size", "4");
  assert.deepEqual(await run({ input: "i" }), [0, "[dp=1] 1\nhi", ""]);
  const swallowing = (_, machine) => assert.throws(() => machine.cells(0, 5));
  const beyond = "p.bfpp:1:3: error: a native asked for cells past the end of the tape\n";
  assert.deepEqual(await run({ natives: { 0: swallowing } }), [70, "", beyond]);
  assert.match((await run({ natives: { 0: (_, machine) => machine.cells(-1, 1) } }))[2], /not negative/);
  await assert.rejects((await load({ "p.bfpp": "!", "n.mjs": "export default {" }))(), /cannot load n\.mjs/);
});

test("a native's promise is awaited, or else the engine says that it cannot", async () => {
  const result = await (await load({ "p.bfpp": "!." }))({ natives: { 0: async () => 65 } });
  if ("Suspending" in WebAssembly) assert.deepEqual(result, [0, "A", ""]);
  else assert.match(result.join(), /^70,,p\.bfpp:1:1: .*cannot wait for a native's promise/);
});

test("an endless program shows its output, and can be stopped", async () => {
  const endless = { "p.b": "+.[]", "p.sful": "+#[]", "p.bflx": "+n[]", "p.bf++": "X+x+.[]", "calls.sful": "#@a{(q)-aa+}99=a" };
  for (const [name, source] of Object.entries(endless)) {
    const [run, controller] = [await load({ [name]: source }), new AbortController()];
    await assert.rejects(run({ signal: controller.signal, onOutput: () => controller.abort() }), { name: "AbortError" });
  }
});

// Runs a script beside the module, with `run` imported, as `node` in a shell's pipeline.
function inPipeline(source, script, pipeline) {
  const cwd = dirname(fileURLToPath(build("js", { "p.b": source })));
  writeFileSync(`${cwd}/main.mjs`, `import { run } from "./out.mjs"; ${script}`);
  return execFileSync("bash", ["-c", pipeline.replace("node", "timeout 30 node main.mjs")], { cwd, encoding: "utf8" });
}

test("an endless program waits for its reader, and ends with it", () => {
  const script = "const status = await run(); console.error(status, process.resourceUsage().maxRSS < 150_000);";
  assert.equal(inPipeline("+[.]", script, "node 2> log | sleep 2; cat log"), "141 true\n");
});

test("an abort lets go of the input", () => {
  const script = "await run({ input: process.stdin, signal: AbortSignal.timeout(100) }).catch(() => {});";
  assert.equal(inPipeline(",", script, "mkfifo open; node 0<> open; echo $?"), "0\n");
});

test("loops nest as deeply as in an executable", async () => {
  const run = await load({ "p.b": `,${"[>+".repeat(9_900)}.[-]${"<-]".repeat(9_900)}` });
  assert.deepEqual(await run({ input: "\x01" }), [0, "\x01", ""]);
});

test("the declarations describe the module", () => {
  const cwd = dirname(fileURLToPath(build("js", { "p.bfpp": "!" })));
  const check = (options) => {
    writeFileSync(`${cwd}/use.mts`, `import { run } from "./out.mjs"; export const status: number = await run(${options});`);
    const tsc = fileURLToPath(new URL("../../node_modules/.bin/tsc", import.meta.url));
    execFileSync(tsc, ["--strict", "--noEmit", "--module", "nodenext", "use.mts"], { cwd });
  };
  check("{ input: 'a', natives: { 1: (args, machine) => args[0] + machine.pointer } }");
  check("{ onOutput: (bytes) => new Blob([bytes]) }");
  assert.throws(() => check("{ input: 1 }"));
});
