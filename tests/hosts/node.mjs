// Runs the module in the working directory on the standard streams.
import process from "node:process";

const { run } = await import(`${process.cwd()}/case.mjs`);
process.exitCode = await run({ input: process.stdin });
