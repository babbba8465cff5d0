// What every host of a program needs: its WebAssembly, its natives, and a way to let the event loop turn.

/** @typedef {import("./interface.js").Natives} Natives */

/** @param {any} value @returns {value is PromiseLike<unknown>} */
export const isPromise = (value) => typeof value?.then === "function";

/** Unlike a timer, a message is neither delayed nor throttled. @returns {Promise<void>} */
export function nextTask() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

/** @param {string} base64 */
export function fromBase64(base64) {
  // Uint8Array.from takes several times as long, and every start waits for it.
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** @param {string} base64 */
export const compileProgram = (base64) => WebAssembly.compile(fromBase64(base64));

/** The tables that these modules export. @param {[name: string, url: string][]} scripts */
export async function importNatives(scripts) {
  /** @type {Natives} */
  const natives = {};
  for (const [name, url] of scripts) {
    const { default: table } = await import(/* webpackIgnore: true */ /* @vite-ignore */ url).catch((error) => {
      throw new Error(`cannot load ${name}: ${String(error?.message).replaceAll(url, name)}`, { cause: error });
    });
    if (typeof table !== "object" || !table) throw new Error(`${name} must export a table of natives as its default`);
    Object.assign(natives, table);
  }
  return natives;
}

/** For the cells that a native asks for. @param {number} first @param {number} count */
export function refuseBadRange(first, count) {
  if (![first, count].every((number) => number === number >>> 0)) {
    throw new RangeError(`cells(${first}, ${count}) needs two whole numbers that are not negative`);
  }
}
