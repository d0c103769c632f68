import { expect, it } from "vitest";
import { button, describeInBrowser, seriousViolations, shown, textbox, useStudio } from "./harness.js";

describeInBrowser("the team in the studio", () => {
  const studio = useStudio({});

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

    await sam.reload();
    await button(sam, "Use my email instead").waitFor();
    await look("sign-in", sam);
    await button(sam, "Use my email instead").click();
    await textbox(sam, "Email").fill("sam@example.com");
    await look("email", sam);
    await button(sam, "Email me a link").click();
    await shown(sam, "Check your inbox");
    await theirs.close();
  });
});
