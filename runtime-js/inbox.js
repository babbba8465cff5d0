// The input of a page: what the user has typed, and the program has yet to read.

export class Inbox {
  /** `null` ends the input. @type {(string | null)[]} */
  waiting = [];
  wake = () => {};

  /** @param {(isWaiting: boolean) => void} onWait */
  constructor(onWait) {
    this.onWait = onWait;
  }

  /** @param {string | null} text */
  add(text) {
    this.waiting.push(text);
    this.wake();
  }

  async *[Symbol.asyncIterator]() {
    for (;;) {
      if (this.waiting.length === 0) {
        this.onWait(true);
        await new Promise((resolve) => (this.wake = () => resolve(undefined)));
        this.onWait(false);
      }
      const text = this.waiting.shift();
      if (typeof text !== "string") return;
      yield text;
    }
  }
}
