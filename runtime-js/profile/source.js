// The source as a heat map. A long one is drawn a block at a time, as it comes into sight.
import { byId, make } from "../elements.js";
import { grouped } from "./counts.js";

/** @typedef {import("./counts.js").Profile} Profile */
/** @typedef {import("./counts.js").Command} Command */

const BLOCK_LINES = 100;
const LINES_DRAWN_AT_ONCE = 2000;
const LINE_HEIGHT_PIXELS = 19;

/** What draws the block of each line that has not been drawn yet, by the block's element. @type {Map<Element, () => void>} */
const waitingBlocks = new Map();
/** @param {Element} block */
function drawBlock(block) {
  waitingBlocks.get(block)?.();
  waitingBlocks.delete(block);
}
const blockObserver = new IntersectionObserver((entries) => entries.forEach(({ isIntersecting, target }) => isIntersecting && drawBlock(target)), { rootMargin: "1000px" });

/** So that a link to the line has somewhere to go. @param {number} file @param {number} line */
export const drawLine = (file, line) => drawBlock(byId(`block-${file}-${Math.floor((line - 1) / BLOCK_LINES)}`));

/** Neighbours that look the same share a mark. @param {string[]} characters @param {Command[]} onLine @param {number} most */
function heatMap(characters, onLine, most) {
  const pieces = [];
  let next = 0;
  for (let index = 0; index < onLine.length; ) {
    const { column, runs, isArithmetic } = onLine[index];
    let end = column - 1;
    const isAlike = (/** @type {Command | undefined} */ other) => other?.runs === runs && other.isArithmetic === isArithmetic && other.column - 1 === end;
    while (isAlike(onLine[index])) end += onLine[index++].weight;
    const title = `${grouped(runs)} times, at column ${column}${isArithmetic ? ", in a loop that became arithmetic" : ""}`;
    const mark = make("mark", { title, className: runs === 0n ? "unused" : isArithmetic ? "arithmetic" : "" }, [characters.slice(column - 1, end).join("")]);
    mark.style.setProperty("--share", `${0.08 + 0.82 * (Math.log1p(Number(runs)) / Math.log1p(most)) ** 2}`);
    pieces.push(characters.slice(next, column - 1).join(""), mark);
    next = end;
  }
  return [...pieces, characters.slice(next).join("")];
}

/** @param {Profile} profile */
export function showSource({ files, lines, commands }) {
  const most = commands.reduce((most, { runs, isArithmetic }) => (isArithmetic ? most : Math.max(most, Number(runs))), 1);
  const byLine = lines.map((ofFile) => ofFile.map(() => /** @type {Command[]} */ ([])));
  for (const command of commands) if (command.weight > 0) byLine[command.file][command.line - 1].push(command);
  /** @param {number} file @param {number} index */
  const makeLine = (file, index) => {
    const onLine = byLine[file][index];
    const cells = [[`${index + 1}`], [onLine.length > 0 ? grouped(onLine[0].runs) : ""], heatMap([...lines[file][index]], onLine, most)];
    return make("div", { className: "line", id: `line-${file}-${index + 1}` }, cells.map((cell) => make("span", {}, cell)));
  };
  files.forEach(({ name, text }, file) => {
    if (!text) return;
    const panel = make("div", { className: "panel" });
    for (let first = 0; first < lines[file].length; first += BLOCK_LINES) {
      const count = Math.min(BLOCK_LINES, lines[file].length - first);
      const block = panel.appendChild(make("div", { id: `block-${file}-${first / BLOCK_LINES}` }));
      block.style.minHeight = `${count * LINE_HEIGHT_PIXELS}px`;
      waitingBlocks.set(block, () => block.append(...Array.from({ length: count }, (_, offset) => makeLine(file, first + offset))));
      if (lines[file].length <= LINES_DRAWN_AT_ONCE) drawBlock(block);
      else blockObserver.observe(block);
    }
    byId("files").append(make("h2", {}, [name]), panel);
  });
}
