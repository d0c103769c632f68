import { expect, it } from "vitest";
import { shared } from "../consent/harness.js";
import { writeFiles } from "../support/project.js";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import { button, describeInBrowser, shown, useStudio } from "./harness.js";

const smtp = await shared(startSmtp());
const noteFrom = (from: string) => ({
  "templates/note/template.yaml": `kind: transactional\nemail: { from: ${from}, subject: Hi }`,
  "templates/note/email.txt": "Hi",
});

describeInBrowser("a held sender in the studio", () => {
  const studio = useStudio({
    "dearly.yaml": `providers:\n  mail: { type: smtp, url: "${smtp.url}" }\n`,
    ...noteFrom("shop@exmaple.com"),
  });

  it("shows with its reason, and gives way to the corrected template", async () => {
    const { page, api } = studio;
    smtp.onStep = ({ from }) => (from === "shop@exmaple.com" ? "553 Not one of your domains" : undefined);
    const { id } = await api("/sends", { template: "note", to: [{ email: "ada@example.com" }] });
    await waitFor(async () => (await api(`/sends/${id}`)).paused_providers.length);

    await page.goto("/studio/providers");
    await shown(page, /shop@exmaple.com was held.*Not one of your domains/);
    await page.goto(`/studio/sends/${id}`);
    await shown(page, /refuses the sender shop@exmaple.com.*Not one of your domains/);

    writeFiles(studio.dir, noteFrom("shop@example.com"));
    await button(page, "Retry with the current template").click();
    await waitFor(() => smtp.received.length);
    expect(smtp.received).toMatchObject([{ from: "shop@example.com", to: ["ada@example.com"] }]);
  });
});
