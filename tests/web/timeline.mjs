// Opens the program of a debugger's page without a browser.
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { Timeline } from "../../runtime-js/debugger/timeline.js";

export async function openTimeline(path, natives = {}) {
  const page = readFileSync(path, "utf8");
  const [description, data] = ["description", "data"].map((id) => page.split(`<script id="${id}"`)[1].split(/>(.*?)<\/script/s)[1]);
  const { wasmLength, timeLimit } = JSON.parse(description);
  return Timeline.open(await WebAssembly.compile(inflateSync(Buffer.from(data, "base64")).subarray(0, wasmLength)), natives, timeLimit);
}

export async function finish(move) {
  for (;;) {
    const { done, value } = move.next();
    if (done) return value;
    if (value) await value.promise;
  }
}
