import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { runHere, useServers } from "../cli/harness.js";
import { describeInBrowser, email, seriousViolations, shown, upload, useStudio } from "./harness.js";

const PEOPLE = `email,first_name,plan
ada@example.com,Ada,pro
bo@example.com,BOB,pro
cy@example.com,"""></iframe><script>alert(1)</script>",free
`;
const FILES = {
  "templates/note/template.yaml":
    'kind: transactional\nemail: { from: shop@example.com, subject: "Hi {{ customer.first_name }}" }',
  "templates/note/email.html": `<img src="https://example.com/logo.png" alt="Logo">
{% if customer.plan == "pro" %}<p>Thank you, {{ customer.first_name }}</p>
{% elsif customer.plan == "gold" %}<p>Gold</p>
{% else %}<p>Try pro</p>{% endif %}`,
  "people.csv": PEOPLE,
  "site/index.html": "Someone's own page",
};

describeInBrowser("the gallery", () => {
  const studio = useStudio(FILES);
  const servers = useServers();

  it("shows in the studio's preflight, with a real person for each message", async () => {
    const { page } = studio;
    await page.goto("/studio/sends/new?template=note");
    await upload(page, PEOPLE);
    await page.getByText("This send is 2 different messages").click();
    await page.getByText("No one reaches 1 branch").click();
    await shown(page, "templates/note/email.html:3");
    await page.getByText("2 things are worth a second look").click();
    expect(await seriousViolations(page)).toEqual([]);
    await page.getByRole("button", { name: /A name in capitals/ }).click();
    await shown(email(page.getByRole("dialog")), "Thank you, BOB");
  });

  it("is written as a page that runs no script and asks nothing of the network", async () => {
    const { cwd, env } = await servers.newProject(FILES);
    const run = (...args: string[]) => runHere(["preflight", "note", "--to", "people.csv", ...args], { cwd, env });
    expect(await run("--gallery", "site")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not a gallery"),
    });
    expect(readFileSync(join(cwd, "site/index.html"), "utf8")).toBe(FILES["site/index.html"]);
    expect((await run("--gallery", "proofs")).stdout).toContain('1 × A name in capitals: "BOB"');
    expect(JSON.parse((await run("--gallery", "proofs", "--json")).stdout)).toMatchObject({
      variations: [{ count: 2, example: { to: "ada@example.com", summary: "Hi Ada" } }, { count: 1 }],
      unreached: [{ file: "templates/note/email.html", line: 3 }],
    });

    // The studio's harness fails a test whose page opens an alert. It takes a file for a request to another server.
    const { page } = studio;
    const url = pathToFileURL(join(cwd, "proofs/index.html")).href;
    await page.goto(url);
    await shown(page, "This send is 2 different messages");
    await shown(email(page.getByRole("article").first()), "Thank you, Ada");
    await shown(page.getByRole("article").last(), '"></iframe><script>alert(1)</script>');
    expect(await seriousViolations(page)).toEqual([]);
    expect(studio.faults.splice(0)).toEqual([`Asked for ${url}`]);
  });
});
