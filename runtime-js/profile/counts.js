// Joins the compiler's table of commands with the counts that the program has filled in.
import { byId } from "../elements.js";
import { unpack } from "../unpack.js";

/**
 * A run of one command. `loop` is the index of the `[` of its innermost loop, or -1.
 * @typedef {{ file: number, line: number, column: number, weight: number, counter: number, loop: number, isArithmetic: boolean, runs: bigint }} Command
 */
/**
 * @typedef {object} Data
 * @property {{ name: string, text: string }[]} files
 * @property {Record<string, number[]>} commands For each field, its change from one command to the next.
 * @property {{ name: string, first: number, end: number }[]} procedures SFUL's, each with the range of its commands.
 * @property {[command: number, callee: number | string][]} calls A callee is a procedure, or any that has this name.
 * @property {boolean} hasNatives
 * @property {boolean} hasFunctions Those of Brainfuck++.
 */
/** @typedef {Omit<Data, "commands"> & { commands: Command[], counts: bigint[], lines: string[][] }} Profile */

/** Counter 0 has the commands that are not in the source. These follow it, for each slot or id. */
export const [CALL_COUNTERS, COMMAND_COUNTERS, DEFINITION_COUNTERS, SLOT_COUNT] = [1, 257, 513, 256];

/** @param {Command} command */
export const cost = (command) => command.runs * BigInt(command.weight);

/** @param {bigint | number} number */
export const grouped = (number) => number.toLocaleString("en");

/** @returns {Promise<Profile>} */
export async function loadProfile() {
  /** @type {Data} */
  const data = JSON.parse(new TextDecoder().decode(await unpack(byId("data").textContent ?? "")));
  const counts = (byId("counts").textContent ?? "").split(",").map(BigInt);
  const sums = Object.entries(data.commands).map(([name, changes]) => {
    let sum = 0;
    return [name, changes.map((change) => (sum += change))];
  });
  /** @type {Record<string, number[]>} */
  const { file, line, column, weight, counter, loop, isArithmetic } = Object.fromEntries(sums);
  const commands = file.map((_, at) => {
    const place = { file: file[at], line: line[at], column: column[at] };
    return { ...place, weight: weight[at], counter: counter[at], loop: loop[at], isArithmetic: isArithmetic[at] > 0, runs: counts[counter[at]] };
  });
  return { ...data, commands, counts, lines: data.files.map(({ text }) => text.replace(/\n$/, "").split("\n")) };
}
