// The natives of catch.bfpp: bfxc --emit html catch.bfpp catch.mjs

const [COLUMNS, TILE, HEIGHT] = [9, 80, 600];
const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
Object.assign(canvas, { width: COLUMNS * TILE, height: HEIGHT, style: "image-rendering: auto" });

/** The steps that the player has asked for. @type {number[]} */
const steps = [];
addEventListener("keydown", ({ key }) => {
  if (key === "ArrowLeft" || key === "ArrowRight") steps.push(key === "ArrowLeft" ? -1 : 1);
});
canvas.addEventListener("pointerdown", ({ offsetX }) => steps.push(offsetX < canvas.clientWidth / 2 ? -1 : 1));

/** @param {string} colour @param {number} x @param {number} y @param {number} width @param {number} height */
function fill(colour, x, y, width, height) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

/** @param {string} text @param {number} y @param {number} size */
function write(text, y, size) {
  Object.assign(pen, { fillStyle: "#e4e8ef", font: `${size}px system-ui, sans-serif`, textAlign: "center" });
  pen.fillText(text, canvas.width / 2, y);
}

/** @type {Record<number, (args: Uint8Array) => unknown>} */
export default {
  0: () => Math.floor(Math.random() * COLUMNS),

  async 1([height, block, paddle, score, lives]) {
    fill("#16213a", 0, 0, canvas.width, HEIGHT);
    fill("#ffc857", block * TILE + 24, HEIGHT - 44 - 20 * height, 32, 32);
    fill("#62d087", paddle * TILE, HEIGHT - 32, TILE, 16);
    write(`Score ${score}    Lives ${lives}    Press ← and →, or tap a side`, 36, 24);
    const end = performance.now() + Math.max(90 - 3 * score, 30);
    while (performance.now() < end) await new Promise(requestAnimationFrame);
    const step = steps.shift() ?? 0;
    return paddle + step >= 0 && paddle + step < COLUMNS ? step : 0;
  },

  2([, , , score]) {
    fill("#16213a", 0, 0, canvas.width, HEIGHT);
    write(`Game over. You caught ${score}.`, HEIGHT / 2, 44);
  },
};
