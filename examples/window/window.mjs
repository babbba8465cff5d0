// The natives of window.bfpp for a page: bfxc --emit html window.bfpp window.mjs

const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
/** @type {ImageData} */
let picture;

/** @type {Record<number, (args: Uint8Array) => unknown>} */
export default {
  0([width, height]) {
    Object.assign(canvas, { width, height });
    picture = new ImageData(width, height);
    return 1;
  },

  // x and y count from 1 at the bottom right.
  1([colour, x, y]) {
    const pixel = (picture.height - y) * picture.width + picture.width - x;
    picture.data.set([colour, (colour * colour) / 255, 160 - colour / 2, 255], 4 * pixel);
  },

  async 2() {
    canvas.getContext("2d")?.putImageData(picture, 0, 0);
    await new Promise(requestAnimationFrame);
    return 1;
  },
};
