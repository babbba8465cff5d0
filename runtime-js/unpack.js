// Large data is in a page as Base64 of zlib's format.
import { fromBase64 } from "./loading.js";

/** @param {string} text */
export async function unpack(text) {
  const stream = new Blob([fromBase64(text)]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
