import { expect, it } from "vitest";
import { shared } from "../consent/harness.js";
import { sendgridError, startSendGrid } from "../channels/servers/email-apis.js";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import { describeInBrowser, KEY, shown, useStudio } from "./harness.js";

const [sendgrid, smtp] = await Promise.all([shared(startSendGrid()), shared(startSmtp())]);

describeInBrowser("the providers page", () => {
  const providers = { mail: { ...sendgrid.settings, fallback: "spare" }, spare: { type: "smtp", url: smtp.url } };
  const studio = useStudio({
    "dearly.yaml": JSON.stringify({ providers }),
    "templates/note/template.yaml": "kind: transactional\nemail: { from: shop@example.com, subject: Hi }",
    "templates/note/email.txt": "Hi",
  });

  it("says where a paused provider's deliveries go, and which Segment calls were dropped", async () => {
    const { page, api, url } = studio;
    sendgrid.fail(sendgridError(401, "Maximum credits exceeded"), { times: Infinity });
    await api("/sends", { template: "note", to: [{ email: "ada@example.com" }] });
    await waitFor(() => smtp.received.length);
    const headers = { authorization: `Bearer ${KEY}` };
    await fetch(`${url}/segment/v1/track`, { method: "POST", headers, body: JSON.stringify({ userId: "ada" }) });

    await page.goto("/studio/providers");
    await shown(page, /its deliveries go to spare.*Maximum credits exceeded/);
    const row = page.getByRole("table", { name: "Segment calls that were dropped" }).getByRole("row").last();
    expect(await row.innerText()).toMatch(/track\s+Missing or invalid event\s+1/);
  });
});
