// The page in Chromium, served from dist/.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { serve } from "../scripts/serve.js";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

export const DESKTOP = { viewport: { width: 1360, height: 860 } };
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

export async function launch() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert(executablePath, "install Chromium, or give its path in CHROMIUM");
  const browser = await chromium.launch({ executablePath, headless: true, args: QUIET });
  const { server, url } = await serve(0);

  /** Runs `use` on a new page, which may neither throw nor ask another host for anything. */
  async function visit(hash, use, device = DESKTOP) {
    const context = await browser.newContext({ ...device, permissions: ["clipboard-read", "clipboard-write"] });
    const faults = [];
    context.on(
      "request",
      (it) =>
        it
          .url()
          .replace(/^blob:/, "")
          .startsWith(url) || faults.push(it.url()),
    );
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("weberror", (error) => faults.push(error.error().stack));
    try {
      const page = await context.newPage();
      page.setDefaultTimeout(120_000);
      await page.goto(url + hash);
      await painted(page);
      await use(page);
    } finally {
      await context.close();
      assert.deepEqual(faults, []);
    }
  }

  async function close() {
    await browser.close();
    server.close();
  }
  return { visit, close };
}

export function painted(page) {
  return page.locator("#stage[aria-busy=false]").waitFor();
}

export async function open(page, name, buffer) {
  await page.locator("#file").setInputFiles({ name, mimeType: "application/octet-stream", buffer });
  await page.locator("#name").getByText(name, { exact: true }).waitFor();
  await painted(page);
}

export async function save(page) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Save" }).click(),
  ]);
  return readFile(await download.path());
}

export function code(page) {
  return page.locator("#code").textContent();
}
