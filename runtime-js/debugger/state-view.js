// The region named State: where the pointer is, the calls in progress, the cells, and the watched ones.
import { byId, make } from "../elements.js";
import { abridged, CellView } from "./cell-view.js";
import { DEPTH_OF_CALL } from "./machine.js";

/** @typedef {import("./cell-view.js").Scene} Scene */
/** @typedef {import("./machine.js").CellPlace} CellPlace */
/** @typedef {import("./machine.js").Machine} Machine */
/** @typedef {{ text: string, remove?: () => void }} Chip */

const MOST_CALLS_SHOWN = 6;

/** Leaves a list alone that says the same already, so that it keeps the focus. @param {HTMLElement} list @param {Chip[]} chips */
export function showChips(list, chips) {
  const texts = chips.map(({ text }) => text).join("\n");
  if (list.dataset.texts === texts) return;
  list.dataset.texts = texts;
  const makeButton = (/** @type {Chip} */ { text, remove }) => make("button", { onclick: remove, ariaLabel: `Remove ${text}` }, ["×"]);
  list.replaceChildren(...chips.map((chip) => make("li", {}, [chip.text, ...(chip.remove ? [makeButton(chip)] : [])])));
}

/** A watched cell may be in a row that does not exist at this step. @param {Machine} machine @param {CellPlace} place */
export const nameOfCell = (machine, { row, index }) => `${row > machine.rows().last ? `row ${row}` : machine.row(row).name}, cell ${index}`;

export class StateView {
  /** @param {import("./listing.js").Listing} listing @param {(cell: CellPlace) => void} toggleWatch */
  constructor(listing, toggleWatch) {
    this.listing = listing;
    this.toggleWatch = toggleWatch;
    const cells = (this.cells = new CellView(toggleWatch));
    byId("format").onchange = () => {
      cells.format = byId("format").value;
      cells.draw();
    };
    byId("follow").onclick = () => {
      cells.follow(!cells.isFollowing);
      cells.draw();
    };
    for (const button of byId("scrolling").querySelectorAll("button")) {
      const [right, down] = button.value.split(" ").map(Number);
      button.onclick = () => cells.scroll(right, down);
    }
    byId("find").onsubmit = (event) => {
      event.preventDefault();
      const numbers = (byId("place").value.match(/-?\d+/g) ?? []).map(BigInt);
      if (numbers.length === 0) return;
      cells.goTo(numbers.length > 1 ? numbers[0] : cells.focus.row, numbers[numbers.length - 1]);
      cells.element.focus();
    };
  }

  /** The innermost come first. @param {Machine} machine */
  calls(machine) {
    const count = Number(machine.report.depth / DEPTH_OF_CALL);
    const addresses = Array.from({ length: Math.min(count, MOST_CALLS_SHOWN) }, (_, number) => machine.call(number));
    const texts = addresses.map((address) => {
      const place = this.listing.placeOf(address);
      return place ? `called by ${this.listing.characterAt(address)} at ${place}` : "called from outside the source";
    });
    return count > MOST_CALLS_SHOWN ? [...texts, `${count - MOST_CALLS_SHOWN} more calls`] : texts;
  }

  /** @param {Scene} scene */
  draw(scene) {
    const { machine, watches } = scene;
    const facts = machine.rows().heading.flatMap((line) => line.replace(/\d+/g, abridged).split(", "));
    showChips(byId("facts"), [...facts, ...this.calls(machine)].map((text) => ({ text })));
    const describe = (/** @type {CellPlace} */ watch) => {
      const value = abridged(String(this.cells.read(machine, watch).value));
      return { text: `${nameOfCell(machine, watch)} = ${value}`, remove: () => this.toggleWatch(watch) };
    };
    showChips(byId("watches"), watches.map(describe));
    this.cells.draw(scene);
  }
}
