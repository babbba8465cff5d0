// Draws the page of `--profile`.

/** @typedef {[file: number, line: number, column: number, weight: number, counter: number, loop: number | null]} Row */
/** @typedef {{ file: number, line: number, column: number, weight: number, runs: bigint, loop: number | null }} Command */

const LISTED = 8;
const EXCERPT_LENGTH = 28;

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {{ files: { name: string, text: string }[], commands: Row[] }} */
const data = JSON.parse(part("data").textContent ?? "");
const counts = (part("counts").textContent ?? "").split(",").map(BigInt);
/** @type {Command[]} */
const commands = data.commands.map(([file, line, column, weight, counter, loop]) => {
  return { file, line, column, weight, runs: counts[counter], loop };
});
const counted = commands.filter((command) => command.weight > 0);
/** The characters of each line of each file. */
const lines = data.files.map((file) => file.text.replace(/\n$/, "").split("\n").map((line) => [...line]));
const most = counted.reduce((most, command) => Math.max(most, Number(command.runs)), 1);

/** @param {bigint | number} number */
const grouped = (number) => number.toLocaleString("en");
/** @param {Command} command */
const cost = (command) => command.runs * BigInt(command.weight);

/** @param {string} tag @param {object} properties @param {(Node | string)[]} children */
function element(tag, properties, children = []) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) made.append(child);
  return made;
}

/** @param {string} table @param {Command} command @param {string[]} figures */
function list(table, { file, line, column }, figures) {
  const place = `${file > 0 ? `${data.files[file].name}:` : ""}${line}:${column}`;
  const excerpt = lines[file][line - 1].slice(column - 1, column - 1 + EXCERPT_LENGTH).join("");
  const cells = [element("a", { href: `#line-${file}-${line}` }, [place]), ...figures, element("code", {}, [excerpt])];
  part(table).append(element("tr", {}, cells.map((cell) => element("td", {}, [cell]))));
}

/** @param {string} table @param {string} text */
const remark = (table, text) => part(table).append(element("tr", {}, [element("td", { colSpan: 4 }, [text])]));

/** @param {bigint} total */
function showLoops(total) {
  /** @type {Map<number, bigint>} */
  const costs = new Map();
  for (const command of counted) {
    if (command.loop !== null && command.runs > 0) costs.set(command.loop, (costs.get(command.loop) ?? 0n) + cost(command));
  }
  const hottest = [...costs].sort((a, b) => Number(b[1] - a[1])).slice(0, LISTED);
  for (const [loop, sum] of hottest) {
    list("loops", commands[loop], [grouped(sum), `${((100 * Number(sum)) / Number(total)).toFixed(1)}%`]);
  }
  if (hottest.length === 0) remark("loops", "No loop ran.");
}

function showUnused() {
  /** @type {{ first: Command, length: number }[]} */
  const stretches = [];
  counted.forEach((command, index) => {
    if (command.runs > 0) return;
    const previous = counted[index - 1];
    if (!previous || previous.runs > 0 || previous.file !== command.file) stretches.push({ first: command, length: 0 });
    stretches[stretches.length - 1].length += command.weight;
  });
  for (const { first, length } of stretches.slice(0, LISTED)) {
    list("unused", first, [`${grouped(length)} command${length === 1 ? "" : "s"}`]);
  }
  if (stretches.length > LISTED) remark("unused", `and ${grouped(stretches.length - LISTED)} more, marked below`);
  if (stretches.length === 0) remark("unused", "Every command ran.");
}

/** Neighbours with the same count share a mark. @param {string[]} characters @param {Command[]} onLine */
function heatMap(characters, onLine) {
  const pieces = [];
  let next = 0;
  for (let index = 0; index < onLine.length; ) {
    const { column, runs } = onLine[index];
    let end = column - 1;
    while (onLine[index]?.runs === runs && onLine[index].column - 1 === end) end += onLine[index++].weight;
    const properties = { title: `${grouped(runs)} times, at column ${column}`, className: runs > 0 ? "" : "unused" };
    const mark = element("mark", properties, [characters.slice(column - 1, end).join("")]);
    mark.style.setProperty("--share", `${0.08 + 0.82 * (Math.log1p(Number(runs)) / Math.log1p(most)) ** 2}`);
    pieces.push(characters.slice(next, column - 1).join(""), mark);
    next = end;
  }
  return [...pieces, characters.slice(next).join("")];
}

/** @param {number} file */
function showFile(file) {
  const byLine = lines[file].map(() => /** @type {Command[]} */ ([]));
  for (const command of counted) if (command.file === file) byLine[command.line - 1].push(command);
  const rows = byLine.map((onLine, index) => {
    const cells = [[`${index + 1}`], [onLine.length > 0 ? grouped(onLine[0].runs) : ""], heatMap(lines[file][index], onLine)];
    return element("div", { className: "line", id: `line-${file}-${index + 1}` }, cells.map((cell) => element("span", {}, cell)));
  });
  part("files").append(element("h2", {}, [data.files[file].name]), element("div", { className: "panel" }, rows));
}

const total = counted.reduce((sum, command) => sum + cost(command), counts[0]);
const written = counts[0] > 0 ? `, ${grouped(counts[0])} of them in cells that held no command at the start` : "";
part("total").textContent = `${grouped(total)} commands ran${written}.`;
showLoops(total);
showUnused();
data.files.forEach((file, index) => file.text && showFile(index));
