// The input of a page with --keys: the keyboard, the buttons, swipes, and a phone's own keyboard.

/** What a terminal sends for each. @type {Record<string, string>} */
const KEYS = {
  ArrowUp: "\x1b[A",
  ArrowDown: "\x1b[B",
  ArrowRight: "\x1b[C",
  ArrowLeft: "\x1b[D",
  Enter: "\n",
  Escape: "\x1b",
  Backspace: "\x7f",
};
const SHORTEST_SWIPE_PIXELS = 24;

/** Tab and the browser's own shortcuts are left alone, and so are the keys that press a button. @param {KeyboardEvent} event */
export function textOf({ key, ctrlKey, altKey, metaKey, isComposing, target }) {
  const pressesButton = target instanceof HTMLButtonElement && (key === "Enter" || key === " ");
  // Some systems report AltGr as both Ctrl and Alt.
  if (metaKey || ctrlKey !== altKey || isComposing || pressesButton) return undefined;
  return KEYS[key] ?? ([...key].length === 1 ? key : undefined);
}

/** @param {HTMLElement} output @param {(text: string) => void} send */
function listenForSwipes(output, send) {
  let [x, y] = [0, 0];
  const finish = (/** @type {Event} */ event) => {
    const { touches, changedTouches } = /** @type {TouchEvent} */ (event);
    const [right, down] = [changedTouches[0].clientX - x, changedTouches[0].clientY - y];
    const scrolls = output.scrollHeight > output.clientHeight;
    event.stopPropagation();
    if (touches.length > 0 || Math.hypot(right, down) < SHORTEST_SWIPE_PIXELS) return;
    if (Math.abs(right) > Math.abs(down)) send(right > 0 ? KEYS.ArrowRight : KEYS.ArrowLeft);
    else if (!scrolls) send(down > 0 ? KEYS.ArrowDown : KEYS.ArrowUp);
  };
  const begin = (/** @type {TouchEvent} */ { target, touches: [{ clientX, clientY }] }) => {
    [x, y] = [clientX, clientY];
    // A redraw may remove the touched text, and then only that hears of the end.
    target?.addEventListener("touchend", finish);
  };
  output.addEventListener("touchstart", begin, { passive: true });
}

/**
 * `send` gets null for Ctrl+D, and gives whether a program was there to take it.
 * @param {HTMLElement} pad @param {HTMLElement} output @param {(text: string | null) => boolean} send @param {() => void} interrupt
 */
export function listenForKeys(pad, output, send, interrupt) {
  addEventListener("keydown", (event) => {
    const control = event.ctrlKey && !event.altKey && event.key;
    const text = control === "d" ? null : textOf(event);
    if (control === "c" && getSelection()?.isCollapsed) interrupt();
    if (text !== undefined && send(text)) event.preventDefault();
  });
  for (const button of pad.querySelectorAll("button")) {
    button.onclick = () => send(KEYS[button.value] ?? button.value);
    // The focus stays where it is, so that the next Space or Enter is a key too.
    button.onmousedown = (event) => event.preventDefault();
  }
  const field = /** @type {HTMLInputElement} */ (pad.querySelector("input"));
  field.oninput = () => {
    send(field.value);
    field.value = "";
  };
  listenForSwipes(output, send);
}
