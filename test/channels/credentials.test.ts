import { describe, expect, test } from "vitest";
import { providerSettingsSchema } from "../../shared/channels/settings.js";
import { email, go, own, providerFrom } from "./envelopes.js";
import { sesError, startMailgun, startPostmark, startResend, startSendGrid, startSes } from "./servers/email-apis.js";
import { startService } from "./servers/service.js";
import { SMTPServer } from "smtp-server";

describe("the check of credentials", () => {
  const check = async (server, more = {}) => (await providerFrom({ ...server.settings, ...more })).verify();

  test("passes a key that may only send, and sends nothing", async () => {
    const [mailgun, resend, ses] = await Promise.all(
      [startMailgun, startResend, startSes].map((start) => own(start())),
    );
    ses.account = sesError(403, "AccessDeniedException");
    const checks = [check(mailgun, { api_key: "sending-key" }), check(resend, { api_key: "re_sending" }), check(ses)];
    expect(await Promise.all(checks)).toEqual([undefined, undefined, undefined]);
    expect([mailgun, resend, ses].flatMap(({ received }) => received)).toEqual([]);
  });

  test("tells of a good key with which mail would not arrive", async () => {
    const starts = [startSendGrid, startPostmark, startSes, startMailgun];
    const [sendgrid, postmark, ses, mailgun] = await Promise.all(starts.map((start) => own(start())));
    await expect(check(sendgrid, { webhook_key: "SG.an-api-key" })).rejects.toThrow("webhook_key is not a public key");
    sendgrid.scopes = ["stats.read"];
    await expect(check(sendgrid)).rejects.toThrow("Mail Send permission");
    postmark.deliveryType = "Sandbox";
    expect(await check(postmark)).toContain("sandbox");
    ses.account.body.ProductionAccessEnabled = false;
    expect(await check(ses)).toContain("sandbox in eu-west-1");
    ses.account.body.SendingEnabled = false;
    await expect(check(ses)).rejects.toThrow("paused");
    await expect(check(mailgun, { domain: "other.example.com" })).rejects.toThrow("404 Domain not found. Check");
  });

  test("a key keeps working with the line break of its file, and SES takes keys only from its settings", async () => {
    expect(await check(await own(startResend()), { api_key: "re_made_up\r\n" })).toBeUndefined();
    const { error } = providerSettingsSchema.safeParse({ type: "ses", region: "eu-west-1" });
    expect(error.issues.map(({ path }) => path.join())).toEqual(["access_key_id", "secret_access_key"]);
  });
});

describe("XOAUTH2", () => {
  /** A token endpoint, and an SMTP server that takes only its newest token. */
  async function setUp(oauth) {
    const grants = [];
    const issuer = await own(
      startService(({ body }) => {
        const form = Object.fromEntries(new URLSearchParams(body.toString()));
        if (form.client_secret !== "secret") return { status: 401, body: { error: "invalid_client" } };
        const count = grants.push(form);
        return {
          status: 200,
          body: { access_token: `token-${count}`, expires_in: "3599", refresh_token: `refresh-${count}` },
        };
      }),
    );
    const state = { revoked: "", mails: 0 };
    const server = new SMTPServer({
      authMethods: ["XOAUTH2"],
      allowInsecureAuth: true,
      disabledCommands: ["STARTTLS"],
      disableReverseLookup: true,
      closeTimeout: 1,
      onAuth({ username, accessToken }, _session, done) {
        const isGood =
          username === "shop@example.com" && accessToken === `token-${grants.length}` && accessToken !== state.revoked;
        done(null, isGood ? { user: username } : { data: { status: "401", schemes: "bearer" } });
      },
      onData: (stream, _session, done) => stream.resume().on("end", () => (state.mails++, done())),
    });
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    await own({ stop: () => new Promise((resolve) => server.close(resolve)) });
    const provider = await providerFrom({
      type: "smtp",
      host: "127.0.0.1",
      port: server.server.address().port,
      user: "shop@example.com",
      oauth: { token_url: issuer.url, client_id: "app", client_secret: "secret", ...oauth },
    });
    return { provider, grants, state };
  }

  test("all connections share one token, from the client's own credentials", async () => {
    const { provider, grants, state } = await setUp({ scope: "https://outlook.office365.com/.default" });
    const results = await Promise.all(Array.from({ length: 5 }, () => provider.send(email(), go)));
    expect([results.map(({ outcome }) => outcome).join(), state.mails]).toEqual(["sent,sent,sent,sent,sent", 5]);
    expect(grants).toEqual([
      {
        grant_type: "client_credentials",
        client_id: "app",
        client_secret: "secret",
        scope: "https://outlook.office365.com/.default",
      },
    ]);
  });

  test("a token that is refused is replaced, with the newest refresh token", async () => {
    const { provider, grants, state } = await setUp({ refresh_token: "refresh-0" });
    state.revoked = "token-1";
    const refused = await provider.send(email(), go);
    expect(refused).toMatchObject({ outcome: "stop", reply: expect.stringContaining("Check oauth.scope") });
    expect(refused.reply).not.toContain("token-1");
    expect(await provider.send(email(), go)).toMatchObject({ outcome: "sent" });
    expect(grants.map(({ refresh_token }) => refresh_token)).toEqual(["refresh-0", "refresh-1"]);
  });

  test("a wrong client secret stops the provider, and fails its check", async () => {
    const { provider } = await setUp({ client_secret: "wrong" });
    expect(await provider.send(email(), go)).toMatchObject({ outcome: "stop" });
    await expect(provider.verify()).rejects.toThrow(/invalid_client.*Check the settings under oauth/);
  });

  test("takes a user and no password", () => {
    const oauth = { token_url: "https://login.example.com/token", client_id: "a", client_secret: "b" };
    const faults = (more) =>
      providerSettingsSchema.safeParse({ type: "smtp", host: "a.example", oauth, ...more }).error?.issues;
    expect(faults({ user: "u" })).toBeUndefined();
    for (const wrong of [{}, { user: "u", password: "p" }]) expect(faults(wrong)[0].message).toContain("no password");
  });
});
