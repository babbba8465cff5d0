// How a character looks, and what the sequence `ESC [ ... m` makes of that.

/**
 * A colour is an index from 0 to 255, or TRUE_COLOUR plus 0xRRGGBB. Without one, it is the page's own.
 * `kind` is for what the page itself writes.
 * @typedef {Readonly<{ bold?: boolean, reverse?: boolean, ink?: number, paper?: number, kind?: "typed" | "error" }>} Style
 */

export const TRUE_COLOUR = 1 << 24;
/** @type {Style} */
export const PLAIN = {};

/** Takes what follows a 38 or a 48 off the list. @param {number[]} numbers */
function takeColour(numbers) {
  const form = numbers.shift();
  if (form === 5) return (numbers.shift() ?? 0) & 255;
  if (form !== 2) return undefined;
  const [red = 0, green = 0, blue = 0] = numbers.splice(0, 3);
  return TRUE_COLOUR | ((red & 255) << 16) | ((green & 255) << 8) | (blue & 255);
}

/** Colons part a parameter too: 38:2::R:G:B is 38;2;R;G;B. @param {number[]} parts */
function withoutColons(parts) {
  if (![38, 48].includes(parts[0])) return parts.length > 1 ? [] : parts;
  return parts[1] === 2 && parts.length > 5 ? [parts[0], 2, ...parts.slice(3, 6)] : parts;
}

/** @param {Style} style @param {number[][]} parameters @returns {Style} */
export function restyled(style, parameters) {
  const numbers = parameters.flatMap(withoutColons);
  let next = { ...style };
  for (let code; (code = numbers.shift()) !== undefined; ) {
    const [tens, digit] = [Math.floor(code / 10), code % 10];
    const part = tens === 3 || tens === 9 ? "ink" : tens === 4 || tens === 10 ? "paper" : undefined;
    if (code === 0) next = {};
    else if (code === 1 || code === 22) next.bold = code === 1;
    else if (code === 7 || code === 27) next.reverse = code === 7;
    else if (code === 58) takeColour(numbers);
    else if (part && digit < 8) next[part] = digit + (code >= 90 ? 8 : 0);
    else if (part && code < 90) next[part] = digit === 9 ? undefined : (takeColour(numbers) ?? next[part]);
  }
  return next;
}
