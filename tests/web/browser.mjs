// One Chromium for a file's tests.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import process from "node:process";
import { after } from "node:test";
import { chromium } from "playwright-core";

const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
export const browser = await chromium.launch({ executablePath });
after(() => browser.close());

export const PHONE = { viewport: { width: 375, height: 667 }, colorScheme: "dark", isMobile: true };

export async function visit(context, url, device = {}) {
  const page = await browser.newPage({ viewport: { width: 860, height: 520 }, offline: true, ...device });
  page.setDefaultTimeout(Number(process.env.PATIENCE ?? 30_000));
  const crashes = [];
  page.on("pageerror", (error) => crashes.push(error));
  context.after(async () => {
    await page.close();
    assert.deepEqual(crashes, []);
  });
  await page.goto(url);
  return page;
}

export const picture = (page, name) => process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
