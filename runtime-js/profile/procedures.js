// What each procedure costs together with its callees.
import { CALL_COUNTERS, COMMAND_COUNTERS, cost, DEFINITION_COUNTERS, SLOT_COUNT } from "./counts.js";

/** @typedef {import("./counts.js").Profile} Profile */
/** @typedef {{ name: string, command?: number, calls: number, commands: number }} Callee */
/** @typedef {{ own: number, calls: number, sites: { runs: number, isArithmetic: boolean, callee: number }[] }} Procedure */

/** Brainfuck++ counts these exactly. @param {Profile} profile @returns {Callee[]} */
export function functionsOf({ counts, commands }) {
  return Array.from({ length: SLOT_COUNT }, (_, id) => {
    const command = Number(counts[DEFINITION_COUNTERS + id]) - (commands[0]?.counter ?? 0);
    const [calls, total] = [CALL_COUNTERS, COMMAND_COUNTERS].map((first) => Number(counts[first + id]));
    return { name: `function ${id}`, command: command < 0 ? undefined : command, calls, commands: total };
  });
}

/** The call graph, with each procedure's own commands. @param {Profile} profile */
function graphOf({ commands, procedures, calls }) {
  /** @type {Procedure[]} */
  const graph = procedures.map(() => ({ own: 0, calls: 0, sites: [] }));
  // An inner definition comes later, and so takes its commands over.
  const owners = new Int32Array(commands.length).fill(-1);
  procedures.forEach(({ first, end }, number) => owners.fill(number, first + 1, end));
  commands.forEach((command, index) => {
    if (owners[index] >= 0 && !command.isArithmetic) graph[owners[index]].own += Number(cost(command));
  });
  for (const [index, target] of calls.filter(([index]) => commands[index].runs > 0)) {
    const callees = typeof target === "number" ? [target] : procedures.flatMap(({ name }, number) => (name === target ? [number] : []));
    for (const callee of callees) {
      const runs = Number(commands[index].runs) / callees.length;
      graph[callee].calls += runs;
      graph[owners[index]]?.sites.push({ runs, isArithmetic: commands[index].isArithmetic, callee });
    }
  }
  return graph;
}

/** Those that call each other in a circle form a group. Callees come before callers (Tarjan). @param {Procedure[]} graph */
function recursiveGroups(graph) {
  const [groups, open] = [/** @type {number[][]} */ ([]), /** @type {number[]} */ ([])];
  /** Each one's place among the open ones, or Infinity once it has its group. @type {number[]} */
  const places = [];
  /** Gives the earliest open one that it reaches. @param {number} number @returns {number} */
  const visit = (number) => {
    const place = (places[number] = open.push(number) - 1);
    const earliest = graph[number].sites.reduce((least, { callee }) => Math.min(least, places[callee] ?? visit(callee)), place);
    if (earliest < place) return earliest;
    groups.push(open.splice(place));
    for (const member of groups[groups.length - 1]) places[member] = Infinity;
    return Infinity;
  };
  graph.forEach((_, number) => places[number] ?? visit(number));
  return groups;
}

/**
 * An estimate as in gprof: each call of a procedure is taken to cost the same, and a recursive group counts as one.
 * @param {Profile} profile @returns {Callee[]}
 */
export function proceduresOf(profile) {
  const graph = graphOf(profile);
  const [totals, costOfCall] = [graph.map(() => 0), graph.map(() => 0)];
  for (const group of recursiveGroups(graph)) {
    const members = new Set(group);
    let [total, callsFromOutside] = [0, 0];
    for (const { own, calls, sites } of group.map((number) => graph[number])) {
      total += own;
      callsFromOutside += calls;
      for (const { runs, isArithmetic, callee } of sites) {
        if (members.has(callee)) callsFromOutside -= runs;
        else if (!isArithmetic) total += runs * costOfCall[callee];
      }
    }
    for (const number of group) [totals[number], costOfCall[number]] = [total, total / Math.max(callsFromOutside, 1)];
  }
  return profile.procedures.map(({ name, first }, number) => {
    return { name, command: first, calls: Math.round(graph[number].calls), commands: Math.round(totals[number]) };
  });
}
