import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { template } from "../campaigns/files.js";
import { shared } from "../consent/harness.js";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import { button, describeInBrowser, seriousViolations, shown, signOut, textbox, useStudio } from "./harness.js";

/** Each screen, with text that shows once it has loaded, and the buttons that an editor and then an admin gain. */
const SCREENS: [path: string, loaded: string, editors: string[], admins?: string[]][] = [
  ["campaigns", "hello", ["New campaign"]],
  ["campaigns/hello", "Send welcome", ["Edit", "Pause"]],
  ["campaigns/hello/edit", "Send welcome", ["Save changes", "Add a step at the end"]],
  ["people", "ada@example.com", ["Import people"]],
  [
    "people/ada",
    "is suppressed",
    ["Edit profile", "Unsubscribe", "Suppress"],
    ["Export data", "Erase", "Lift ada@example.com"],
  ],
  ["segments", "buyers", ["New segment"]],
  ["segments/buyers", "Check a person", ["Edit", "Send to them"]],
  ["collections", "shops", ["Add a collection"]],
  ["collections/shops", "1 row", ["Replace its rows"]],
  ["suppressions", "ada@example.com", ["Add addresses"], ["Lift ada@example.com"]],
  ["providers", "Active", ["Check mail"], ["Team"]],
];

const smtp = await shared(startSmtp());

describeInBrowser("the team in the studio", () => {
  const studio = useStudio({
    "dearly.yaml": `providers: { mail: { type: smtp, url: "${smtp.url}" } }`,
    ...template("welcome", "Hello"),
    "campaigns/hello.yaml": "trigger: { event: joined }\nsteps: [{ send: welcome }]\n",
    "segments/buyers.yaml": "where: did purchased\n",
    "collections/shops.csv": "city\nOslo\n",
  });

  it("invites a colleague, who signs in with a click and is later removed", async () => {
    const { page, api } = studio;
    const look = async (name: string, on = page) => {
      expect(await seriousViolations(on), name).toEqual([]);
    };
    await page.goto("/studio/team");
    await button(page, "Invite a teammate").click();
    await textbox(page, "Email").fill("sam@example.com");
    await page.getByRole("radio", { name: /^Viewer/ }).check();
    await look("invite");
    await button(page, "Invite").click();
    const link = await textbox(page, "Link").inputValue();
    await look("link");
    await button(page, "Done").click();

    const theirs = await page.context().browser().newContext({ reducedMotion: "reduce" });
    const sam = await theirs.newPage();
    // As a mail scanner would, which must leave the link as it was.
    await sam.goto(studio.url + link.slice(link.indexOf("/studio/")));
    await shown(sam, "Welcome to Dearly");
    expect((await api("/teammates")).items).toMatchObject([{ role: "viewer", signed_in_at: null }]);
    expect(sam.url()).not.toContain("signin");
    await look("welcome", sam);
    await button(sam, "Sign in").click();
    await shown(sam, "sam@example.com");
    expect(await sam.getByRole("link", { name: "Team" }).count()).toBe(0);
    await look("viewer", sam);

    await page.getByRole("combobox", { name: "Role of sam@example.com" }).selectOption("editor");
    await shown(page, "now has the role of editor");
    await look("team");
    await button(page, "Remove sam@example.com").click();
    await button(page, "Remove").click();
    await shown(page, "No teammates yet");
    await page.getByRole("tab", { name: "Audit log" }).click();
    await shown(page, "sam@example.com from viewer to editor");
    await look("audit");

    // Their page finds out by itself, and asks a teammate for an email rather than a key.
    await textbox(sam, "Email").fill("sam@example.com");
    await look("email", sam);
    await button(sam, "Email me a link").click();
    await shown(sam, "Check your inbox");

    const { link: invitation } = await api("/teammates", { email: "kim@example.com", role: "admin" });
    await sam.goto(studio.url + invitation.slice(invitation.indexOf("/studio/")));
    await button(sam, "Sign in").click();
    await shown(sam, "kim@example.com");
    await signOut(sam);
    await textbox(sam, "Email").fill("kim@example.com");
    await button(sam, "Email me a link").click();
    const { raw } = await waitFor(() => smtp.received.filter(({ to }) => to[0] === "kim@example.com")[1]);
    await sam.goto(studio.url + /\/studio\/#signin=\w+/.exec((await simpleParser(raw)).text)[0]);
    await button(sam, "Sign in").click();
    await shown(sam, "kim@example.com");
    expect(smtp.received.filter(({ to }) => to[0] === "sam@example.com")).toHaveLength(1);

    const { dearly_id } = await api("/people", { id: "gone" });
    await sam.goto(`${studio.url}/studio/people/gone`);
    await button(sam, "Erase").click();
    await button(sam.getByRole("dialog"), "Erase").click();
    await shown(sam, "data is erased");
    await page.getByLabel("What", { exact: true }).selectOption("Erased a person");
    await page.getByRole("row", { name: new RegExp(`Erased a person ${dearly_id} kim@example.com`) }).waitFor();
    await theirs.close();
  });

  it.each(["viewer", "editor", "admin"])("shows the %s only the buttons that they may use", async (role) => {
    const { page, api } = studio;
    await api("/people", { id: "ada", email: "ada@example.com" });
    await api("/suppressions", { items: [{ address: "ada@example.com" }] });
    const { link } = await api("/teammates", { email: `${role}@example.com`, role });
    await page.goto(link.slice(link.indexOf("/studio/")));
    await button(page, "Sign in").click();
    await shown(page, `${role}@example.com`);

    for (const [path, loaded, editors, admins = []] of SCREENS) {
      await page.evaluate((to) => history.pushState(null, "", to), `/studio/${path}`);
      await shown(page.getByRole("main"), loaded);
      const allowed = [...(role === "viewer" ? [] : editors), ...(role === "admin" ? admins : [])];
      const control = (name) => button(page, name).or(page.getByRole("link", { name, exact: true }));
      for (const name of allowed) await control(name).waitFor();
      for (const name of [...editors, ...admins].filter((other) => !allowed.includes(other)))
        expect(await control(name).count(), `${name} in ${path}`).toBe(0);
    }
  });
});
