// Copies of the machine at earlier steps. They share the pages that are the same, and the further
// they lie from the current step, the more they are thinned out.

/** @typedef {import("./machine.js").Machine} Machine */
/** @typedef {{ words: Int32Array, users: number }} SnapshotPage */
/** @typedef {{ steps: number, extent: Machine["extent"], position: Machine["position"], pages: SnapshotPage[] }} Snapshot */

const PAGE_WORDS = 1 << 12;
const MOST_SNAPSHOTS = 256;
const MOST_SNAPSHOT_BYTES = 1 << 28;
/** A larger machine is never copied, so going back replays it from when it was smaller. */
const LARGEST_COPY = MOST_SNAPSHOT_BYTES / 2;

/** @param {Machine} machine */
export const canBeCopied = ({ extent }) => extent.end - extent.first <= LARGEST_COPY;

/** @param {Machine} machine @param {Machine["extent"]} extent */
const wordsOf = (machine, { first, end }) => new Int32Array(machine.buffer, first, (end - first) / 4);

/** @param {Int32Array} page @param {Int32Array} words @param {number} offset */
function isAt(page, words, offset) {
  if (page.length !== Math.min(PAGE_WORDS, words.length - offset)) return false;
  for (let index = 0; index < page.length; index++) if (page[index] !== words[offset + index]) return false;
  return true;
}

export class Snapshots {
  /** By their steps. @type {Snapshot[]} */
  all = [];
  /** The one that the machine has last been like. @type {Snapshot | undefined} */
  latest;
  size = 0;

  get earliest() {
    return this.all[0].steps;
  }

  /** @param {number} step */
  atOrBefore(step) {
    return this.all.findLast(({ steps }) => steps <= step) ?? this.all[0];
  }

  /** @param {Machine} machine */
  take(machine) {
    const { steps, extent } = machine;
    const index = this.all.findLastIndex((snapshot) => snapshot.steps <= steps);
    if (this.all[index]?.steps === steps || (this.all.length > 0 && !canBeCopied(machine))) return;
    const [words, pages] = [wordsOf(machine, extent), /** @type {SnapshotPage[]} */ ([])];
    for (let offset = 0; offset < words.length; offset += PAGE_WORDS) {
      const old = this.latest?.pages[pages.length];
      pages.push(old && isAt(old.words, words, offset) ? old : { words: words.slice(offset, offset + PAGE_WORDS), users: 0 });
    }
    for (const page of pages) if (page.users++ === 0) this.size += page.words.byteLength;
    this.latest = { steps, extent, position: { ...machine.position }, pages };
    this.all.splice(index + 1, 0, this.latest);
    while (this.all.length > 2 && (this.all.length > MOST_SNAPSHOTS || this.size > MOST_SNAPSHOT_BYTES)) this.thinOut(steps);
  }

  /** Drops the one that leaves the smallest gap for its distance. The first always stays. @param {number} current */
  thinOut(current) {
    const lossAt = (/** @type {number} */ index) => {
      const gap = (this.all[index + 1]?.steps ?? 2 * this.all[index].steps) - this.all[index - 1].steps;
      return gap / Math.abs(this.all[index].steps - current);
    };
    let least = 1;
    for (let index = 2; index < this.all.length; index++) if (lossAt(index) < lossAt(least)) least = index;
    this.drop(least, 1);
  }

  /** @param {number} first @param {number} count */
  drop(first, count) {
    for (const { pages } of this.all.splice(first, count)) {
      for (const page of pages) if (--page.users === 0) this.size -= page.words.byteLength;
    }
  }

  /** @param {Snapshot} snapshot @param {Machine} machine */
  restore(snapshot, machine) {
    machine.prepareFor(snapshot.extent, snapshot.position);
    const words = wordsOf(machine, snapshot.extent);
    snapshot.pages.forEach((page, index) => words.set(page.words, index * PAGE_WORDS));
    this.latest = snapshot;
  }
}
