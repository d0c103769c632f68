import { readFileSync } from "node:fs";
import { join } from "node:path";
import axe from "axe-core";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect } from "vitest";
import { launchBrowser, needsBrowser } from "../support/browser.js";
import { spawnCli } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { makeProject } from "../support/project.js";
import { borrowPostgres } from "../support/shared-postgres.js";
import { waitFor } from "../support/wait.js";

export const KEY = "a-key-for-the-studio-tests-0123456789";
export const DESKTOP = { width: 1360, height: 860 };
export const PHONE = { width: 375, height: 740 };
const SETTINGS = "outbox: true\ntopics:\n  offers: { name: Offers and sales }\n";
const WAIT_MS = 60_000;
/** A test takes dozens of steps, and each may be slow on a busy machine. One that hangs ends it after WAIT_MS. */
const TEST_MS = 300_000;

export function describeInBrowser(name, suite) {
  describe.runIf(needsBrowser(`the browser tests of "${name}"`))(name, { timeout: TEST_MS }, suite);
}

/**
 * Runs `dearly start` and Chromium for a suite, with a signed-in page for each test. A test also fails if its page
 * throws, breaks its Content-Security-Policy, opens an alert, or asks another server for anything.
 */
export function useStudio(files) {
  const studio = { dir: makeProject({ "dearly.yaml": SETTINGS, ...files }), faults: [] };
  let postgres, server, browser, context;

  beforeAll(async () => {
    postgres = await borrowPostgres();
    const env = { DATABASE_URL: postgres.url, DEARLY_API_KEY: KEY, PORT: String(await freePort()) };
    studio.databaseUrl = env.DATABASE_URL;
    server = spawnCli(["start"], { cwd: studio.dir, env });
    browser = await launchBrowser();
    [studio.link, studio.url] = await server.waitForOutput(/(http:\S+)\/studio\/#\S+/);

    // Tests share a window and its cache, since a cold one costs seconds. This first tab keeps the window open.
    context = await browser.newContext({ viewport: DESKTOP, reducedMotion: "reduce", baseURL: studio.url });
    await context.newPage();
    context.setDefaultTimeout(WAIT_MS);
    for (const ending of ["requestfinished", "requestfailed"]) {
      context.on(ending, (request) => {
        // What the policy stops, such as an email's web font, is never asked for.
        const asked = request.failure()?.errorText !== "csp";
        if (asked && new URL(request.url()).origin !== studio.url) studio.faults.push(`Asked for ${request.url()}`);
      });
    }
  });

  beforeEach(async () => {
    await context.request.post("/v1/session", { data: { key: KEY }, headers: { origin: studio.url } });
    studio.page = await context.newPage();
    studio.page.on("pageerror", (error) => studio.faults.push(error.message));
    await studio.page.exposeFunction("reportFault", (fault) => studio.faults.push(fault));
    // Events from an email's frame do not reach the page: there, the policy is meant to block things.
    await studio.page.addInitScript(() => {
      if (window !== top) return;
      addEventListener("securitypolicyviolation", ({ violatedDirective, blockedURI, sourceFile, target }) => {
        // Chromium itself tries an inline style when typing replaces several lines of an editor.
        const byBrowser = !sourceFile && target.closest?.(".cm-content");
        if (!byBrowser) reportFault(`Broke ${violatedDirective} with ${blockedURI}, in ${sourceFile}`);
      });
    });
    studio.page.on("dialog", (dialog) => {
      if (dialog.type() !== "beforeunload") studio.faults.push(`Opened an alert: ${dialog.message()}`);
      return dialog.accept();
    });
  });

  afterEach(async () => {
    await studio.page.close();
    expect(studio.faults.splice(0)).toEqual([]);
  });

  afterAll(async () => {
    await browser?.close();
    await server?.stop();
    await postgres?.stop();
  });

  /** GETs a route of the API, or POSTs a body to it. */
  studio.api = async (route, body?) => {
    const response = await fetch(`${studio.url}/v1${route}`, {
      method: body ? "POST" : "GET",
      headers: { authorization: `Bearer ${KEY}`, ...(body && { "content-type": "application/json" }) },
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${route}: ${await response.text()}`);
    return response.json();
  };
  studio.onDisk = (path) => readFileSync(join(studio.dir, "templates", path), "utf8");
  return studio;
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const textbox = (scope, name) => scope.getByRole("textbox", { name, exact: true });
export const shown = (scope, text) => scope.getByText(text).filter({ visible: true }).first().waitFor();
export const email = (scope) => scope.frameLocator("iframe");

export function upload(scope, text) {
  return scope
    .locator("input[type=file]")
    .setInputFiles({ name: "people.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
}

/** Lets the requests that match reach the server, and keeps its answers from the page until they are released. */
export async function holdAnswers(page, url, method = "POST") {
  const held = [];
  let holding = true;
  await page.route(url, async (route) => {
    if (!holding || route.request().method() !== method) return route.fallback();
    // The page may hang up meanwhile, or the test end.
    const response = await route.fetch().catch(() => undefined);
    const release = () => route.fulfill({ response }).catch(() => undefined);
    if (!holding) return release();
    held.push({ request: route.request(), release, lose: () => route.abort() });
  });
  return {
    held,
    /** The answer that was held back at this place in line, once the server has given it. */
    nth: (index) => waitFor(() => held[index]),
    /** Later answers pass. Those that are held stay so. */
    stop: () => (holding = false),
  };
}

/** A hidden page reads nothing again on a timer, so whatever changes in it is the outcome of the test's own acts. */
export function stopPolling(page) {
  return page.addInitScript(() => Object.defineProperty(document, "visibilityState", { value: "hidden" }));
}

/** Saves the template's edits, once the editor has taken them in. */
export async function save(page) {
  await button(page, "Save changes").waitFor();
  await page.keyboard.press("ControlOrMeta+s");
  await page.getByRole("link", { name: "New send" }).waitFor();
}

/** The old page may show the form too, so this waits for the fresh one. */
export async function signOut(page) {
  await Promise.all([page.waitForEvent("load"), button(page, "Sign out").click()]);
}

/** The serious and critical findings of axe. What is in the email's frame is the author's, so it is left out. */
export async function seriousViolations(page, runOnly?) {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate((options) => window.axe.run(options), {
    runOnly,
    iframes: false,
    resultTypes: ["violations"],
  });
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}
