import { expect, it, onTestFinished } from "vitest";
import { readSetup } from "../../shared/pipeline/results/setup.js";
import { withoutDatabase } from "../../shared/pipeline/runtime/open.js";
import { defineProject } from "../../shared/index.js";
import { spawnCli } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { makeProject, writeFiles } from "../support/project.js";
import { button, describeInBrowser, KEY, PHONE, seriousViolations, shown, upload, useStudio } from "./harness.js";

const from = (sender: string) => ({
  "templates/news/template.yaml": `email: { from: ${sender}, subject: News }`,
  "templates/news/email.txt": "Hello",
});

it("ticks off a provider of email, a public URL and a real sender", async () => {
  const project = defineProject({
    dir: makeProject({ ...from("{ address: hi@myexample.com }"), "templates/broken/template.yaml": "[" }),
    public_url: "https://messages.example.com",
    providers: { box: { type: "outbox" }, mail: { type: "smtp", url: "smtp://127.0.0.1:1" } },
  });
  expect(await readSetup(withoutDatabase(project))).toEqual({
    provider: "mail",
    publicUrl: "https://messages.example.com",
    senders: { real: ["news"], placeholder: [] },
  });
});

describeInBrowser("a first run in the studio", () => {
  const studio = useStudio(from('"Shop <hello@example.com>"'));

  it("leads to a checklist that gives the lines to add, and ticks a step off", async () => {
    const { page } = studio;
    await page.goto("/studio/providers");
    await shown(page, "3 steps are left");
    await page.getByRole("link", { name: "Finish setting up" }).click();
    await shown(page, "SMTP_URL=smtp://USER:PASSWORD@HOST:587");
    await page.getByRole("link", { name: "news" }).waitFor();
    expect(await seriousViolations(page)).toEqual([]);

    writeFiles(studio.dir, from("hello@myexample.com"));
    await page.getByRole("heading", { name: /Send from your own address\s*: done/ }).waitFor();

    // The lines as they are shown, with only their blanks filled in, and then a restart.
    const lines = await page.locator(".setup-line code").allTextContents();
    const filled = lines.join("\n").replace("HOST:587", "127.0.0.1:1").replace("YOUR-DOMAIN", "myexample.com");
    const cwd = makeProject({ ...from("hello@myexample.com"), ".env": filled });
    const server = spawnCli(["serve"], {
      cwd,
      env: { DATABASE_URL: studio.databaseUrl, DEARLY_API_KEY: KEY, PORT: String(await freePort()) },
    });
    const restarted = await page.context().browser().newPage();
    onTestFinished(async () => void (await Promise.all([restarted.close(), server.stop()])));
    const [url] = await server.waitForOutput(/http:\S+(?=\/v1)/);
    await restarted.goto(`${url}/studio/setup#key=${KEY}`);
    await restarted
      .getByRole("heading", { name: /: done/ })
      .nth(2)
      .waitFor();
  });

  it("keeps Import in view for a file of many columns", async () => {
    const { page } = studio;
    await page.setViewportSize(PHONE);
    await page.goto("/studio/people");
    await page.getByRole("button", { name: "Import" }).first().click();
    const columns = Array.from({ length: 15 }, (_, place) => `column${place}`).join();
    await upload(page, `email,${columns}\nkai@example.com,${columns}\n`);
    await page.getByRole("group", { name: "Columns" }).waitFor();
    const box = await button(page.getByRole("dialog"), "Import").boundingBox();
    expect(box.y + box.height).toBeLessThan(PHONE.height);
  });
});
