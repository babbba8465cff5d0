// Times a program's page and its debugger in Chromium, and prints the seconds as JSON.
// Arguments: the two pages, and the step from which to go back.
import { execFileSync } from "node:child_process";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [plainPage, debuggerPage, farStep] = process.argv.slice(2);
const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
const browser = await chromium.launch({ executablePath });
const page = await browser.newPage();
page.setDefaultTimeout(0);

/** The seconds from a click until an element has this text. It runs in the page. @param {string[]} selectorsAndText */
function timeClick([button, watched, text]) {
  const element = /** @type {HTMLElement} */ (document.querySelector(watched));
  return new Promise((resolve) => {
    new MutationObserver(() => element.textContent === text && resolve((performance.now() - start) / 1000)).observe(element, { childList: true });
    const start = performance.now();
    const control = /** @type {HTMLElement} */ (document.querySelector(button));
    if (control instanceof HTMLFormElement) control.requestSubmit();
    else control.click();
  });
}

async function openDebugger() {
  await page.goto(pathToFileURL(debuggerPage).href);
  await page.getByText("step 0", { exact: true }).waitFor();
}

await page.goto(pathToFileURL(plainPage).href);
await page.getByText("Finished").waitFor();
const plain = await page.evaluate(timeClick, ["#restart", "#state", "Finished"]);
await openDebugger();
const whole = await page.evaluate(timeClick, ["[aria-keyshortcuts=C]", "#note", "Finished"]);
await openDebugger();
await page.getByRole("spinbutton").fill(farStep);
const far = await page.evaluate(timeClick, ["#jumping", "#status", `step ${farStep}`]);
const backs = [];
for (let count = 1; count <= 9; count++) {
  backs.push(await page.evaluate(timeClick, ["[aria-keyshortcuts='Shift+S']", "#status", `step ${Number(farStep) - count}`]));
}
console.log(JSON.stringify({ plain, whole, far, back: backs.sort((a, b) => a - b)[4] }));
await browser.close();
