// Makes docs/studio.png: runs the demo in a folder of its own, and pictures the studio in Chromium.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const PICTURE = "docs/studio.png";

function findChromium() {
  const paths = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const found = paths.find((path) => existsSync(path));
  if (!found) throw new Error("The screenshot needs Chromium on the PATH.");
  return found;
}

async function signInLink(demo) {
  for await (const line of createInterface(demo.stdout)) {
    const link = /http:\S+\/studio\/#\S+/.exec(line);
    if (link) return link[0];
  }
  throw new Error("The demo ended before it served the studio.");
}

async function takePicture(browser, link) {
  const page = await browser.newPage({ viewport: { width: 1520, height: 940 }, deviceScaleFactor: 1.5 });
  await page.goto(link);
  await page.getByRole("link", { name: "Templates" }).click();
  await page.getByRole("link", { name: "promotion" }).click();
  await page.frameLocator("iframe").getByText("Shop the harvest").waitFor();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: PICTURE, animations: "disabled" });
}

const browser = await chromium.launch({ executablePath: findChromium() });
const folder = mkdtempSync(join(tmpdir(), "dearly-screenshot-"));
const demo = spawn(process.execPath, [resolve("dist/services/cli/main.js"), "demo"], {
  cwd: folder,
  stdio: ["ignore", "pipe", "inherit"],
});
const exited = once(demo, "exit");
try {
  await takePicture(browser, await signInLink(demo));
  console.log(`Wrote ${PICTURE}`);
} finally {
  await browser.close();
  demo.kill();
  await exited;
  rmSync(folder, { recursive: true, force: true });
}
