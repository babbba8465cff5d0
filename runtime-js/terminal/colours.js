// The CSS for a style. On the page's own background, a colour is kept readable in light and in dark.
import { TRUE_COLOUR } from "./style.js";

/** @typedef {number[]} Rgb */

const SIXTEEN = [
  0x000000, 0xcd3131, 0x0dbc79, 0xe5c510, 0x2472c8, 0xbc3fbc, 0x11a8cd, 0xe5e5e5,
  0x767676, 0xf14c4c, 0x23d18b, 0xf5f543, 0x3b8eea, 0xd670d6, 0x29b8db, 0xffffff,
];
const [BLACK, WHITE, DARK_PANEL] = [[0, 0, 0], [255, 255, 255], [27, 32, 41]];
/** The contrasts that WCAG asks of text, and of graphics. A program that names exact colours gets the second. */
const [CONTRAST_OF_TEXT, CONTRAST_OF_GRAPHICS] = [4.5, 3];

/** @param {number} colour @returns {Rgb} */
function toRgb(colour) {
  if (colour < 16 || colour >= TRUE_COLOUR) return [16, 8, 0].map((shift) => ((SIXTEEN[colour] ?? colour) >> shift) & 255);
  if (colour >= 232) return BLACK.map(() => 8 + 10 * (colour - 232));
  return [36, 6, 1].map((step) => Math.floor((colour - 16) / step) % 6).map((level) => level && 55 + 40 * level);
}

/** @param {Rgb} rgb */
function luminance(rgb) {
  const [red, green, blue] = rgb.map((part) => (part <= 10 ? part / 3294 : ((part / 255 + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
}

/** @param {Rgb} one @param {Rgb} other */
const contrast = (one, other) => Math.max(luminance(one) / luminance(other), luminance(other) / luminance(one));

/** @param {Rgb} rgb */
const opposite = (rgb) => (contrast(rgb, BLACK) > contrast(rgb, WHITE) ? BLACK : WHITE);

/** @param {number} colour @param {Rgb} ground */
function readableOn(colour, ground) {
  const [target, least] = [opposite(ground), colour < 16 ? CONTRAST_OF_TEXT : CONTRAST_OF_GRAPHICS];
  let rgb = toRgb(colour);
  while (contrast(rgb, ground) < least) rgb = rgb.map((part, index) => part + (target[index] - part) / 10);
  return rgb;
}

/** @param {import("./style.js").Style} style @param {boolean} isDark */
export function toCss({ bold, reverse, ink, paper }, isDark) {
  /** @param {Rgb | undefined} rgb */
  const named = (rgb) => rgb && `rgb(${rgb.map(Math.round)})`;
  const ground = paper === undefined ? undefined : toRgb(paper);
  const onOwnGround = ground && (ink === undefined ? opposite(ground) : toRgb(ink));
  const figure = ground || ink === undefined ? onOwnGround : readableOn(ink, isDark ? DARK_PANEL : WHITE);
  const [color, background] = reverse
    ? [named(ground) ?? "var(--panel)", named(figure) ?? "var(--text)"]
    : [named(figure), named(ground)];
  return [bold && "font-weight:bold", color && `color:${color}`, background && `background:${background}`].filter(Boolean).join(";");
}
