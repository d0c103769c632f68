import { readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stringify } from "csv-stringify/sync";
import { describe, expect, it } from "vitest";
import { notedRow } from "../../shared/audience/consent/note.js";
import { optOutsOf } from "../../shared/audience/consent/opt-outs.js";
import type { AudienceFileOptions } from "../../shared/audience/file.js";
import { audienceOf } from "../../shared/audience/list.js";
import type { Recipient } from "../../shared/audience/types.js";
import { createAudienceWriter } from "../../shared/audience/write-csv.js";
import { entriesOf, read } from "./read.js";

/** What a worker makes of a row that has been stored: "-" for no opt-out, "all", a channel, or a suppression's cause. */
function fateOf(recipient: Recipient): string {
  const optOuts = optOutsOf(JSON.parse(JSON.stringify(notedRow(recipient))) as Recipient["attributes"]);
  const fates = optOuts.map(({ cause, channel = "all" }) => (cause === "unsubscribe" ? channel : cause));
  return [...new Set(fates)].join("+") || "-";
}

async function column(heading: string, cells: string, options?: AudienceFileOptions) {
  const rows = cells.split("|").map((cell, place) => [`p${place}@example.com`, cell]);
  const { recipients, warnings, people } = await read(stringify([["Email", heading], ...rows]), options);
  const said = warnings.filter((warning) => /(as|be) consent/.test(warning));
  return { fates: recipients.map(fateOf).join(" "), said, people };
}

describe("a column that is consent", () => {
  it.each([
    ["Unsubscribed", "false|no|N|f|0||nein|non|None", "- - - - - - - - -"],
    ["Unsubscribed", "TRUE|Yes|y|t|1|x|2026-03-01|ja|oui|sí|who knows", "all ".repeat(11).trim()],
    ["Unsubscribed", "#N/A|p1@example.com|temporary", "- all all"],
    ["unsubscribed_at", "|2026-02-03 10:00|0000-00-00 00:00:00", "- all -"],
    ["UNSUB_REASON", "|SPAM|No longer interested", "- all all"],
    ["HasOptedOutOfEmail", "false|true", "- email"],
    ["donotbulkemail", "0|1", "- email"],
    ["hs_email_optout", "|true", "- email"],
    ["Opted out of email: Product news", "|true", "- email"],
    ["Do Not Contact", "No|Yes", "- all"],
    ["Do not call or email", "|Y", "- email"],
    ["I accept the terms and agree to receive offers", "true|false", "- all"],
    ["Do not allow Bulk Emails", "Allow|Do Not Allow", "- email"],
    ["Send Marketing Materials", "Send|Do Not Send", "- all"],
    ["Marketing consent withdrawn", "no|yes", "- all"],
    ["Consent given", "yes|no", "- all"],
    ["Ne souhaite pas recevoir d'e-mails", "non|oui", "- email"],
    ["No Marketing", "|x", "- all"],
    ["Opt-out status", "|active", "- all"],
    ["EMAIL_BLACKLISTED", "No|Yes", "- email"],
    ["smsBlacklisted", "false|true", "- sms"],
    ["Do not text", "|1", "- sms"],
    ["email_disabled", "false|true", "- email"],
    ["Marketing Suspended", "0|1", "- all"],
    ["is_excluded_from_campaigns", "false|true", "- all"],
    ["Accepts Marketing", "yes|no|", "- all -"],
    ["Accepts SMS Marketing", "yes|no", "- sms"],
    ["Email/SMS opt-in", "Y|N", "- email+sms"],
    ["push_opt_in", "true|false", "- push"],
    ["subscribed", "t|f", "- all"],
    ["Not subscribed", "no|yes", "- all"],
    ["subscribed_to_emails", "true|false", "- email"],
    ["Newsletter", "1|0", "- email"],
    ["Mailable", "yes|no", "- email"],
    ["OK to email", "yes|no", "- email"],
    ["Would you like to receive our newsletter?", "Yes, please|No, thank you", "- email"],
    ["SMS Marketing Consent", "SUBSCRIBED|NEVER_SUBSCRIBED|UNSUBSCRIBED", "- sms sms"],
    ["Marketing contact status", "Marketing contact|Non-marketing contact", "- all"],
    ["Marketing status", "Subscribed|No consent|Archived|Bounced", "- all all hard_bounce"],
    ["Email Subscription Status", "subscribed|unknown|unsubscribed", "- email email"],
    ["Email Suppressions", '[]|USER_SUPPRESSED|[{"reason":"HARD_BOUNCE"}]', "- email hard_bounce"],
    ["Status", "subscribed|pending|transactional|cleaned", "- all all hard_bounce"],
    ["Status", "Active|Unconfirmed|Unsubscribed|Bounced", "- all all hard_bounce"],
    ["state", "active|cold|cancelled|complained", "- - all complaint"],
    ["status", "active|junk|unsubscribed", "- complaint all"],
    ["status", "enabled|blocklisted", "- all"],
    ["Email status", "Active|No Permissions Set|Removed", "- email email"],
    ["Stage", "Lead|Customer|Opted out", "- - all"],
    ["Tags", "vip|vip, do not email", "- all"],
    ["Has hard bounced", "false|true", "- hard_bounce"],
    ["Email Bounced Date", "|2026-01-04", "- hard_bounce"],
    ["Bounce type", "|soft|hard", "- - hard_bounce"],
    ["CLEAN_TIME", "2026-01-04 08:00:00", "hard_bounce"],
    ["Invalid email address", "|true", "- hard_bounce"],
    ["Marked email as spam", "false|true", "- complaint"],
    ["Abgemeldet am", "|14.02.2026", "- all"],
    ["Newsletterabmeldung", "nein|ja", "- email"],
    ["Werbeeinwilligung", "ja|nein", "- all"],
    ["Keine Werbung", "|X", "- all"],
    ["Newsletter-Status", "angemeldet|abgemeldet", "- email"],
    ["Status", "aktiv|inaktiv|ausgetragen|unzustellbar", "- all all hard_bounce"],
    ["Désabonné(e)", "FAUX|VRAI", "- all"],
    ["Date de désinscription", "|2026-02-14", "- all"],
    ["Accepte le marketing par e-mail", "oui|non", "- email"],
    ["Statut", "abonné|DÉSABONNÉ|nettoyé", "- all hard_bounce"],
    ["Fecha de baja", "|2026-02-14", "- all"],
    ["Acepta publicidad", "sí|no", "- all"],
    ["No contactar", "|sí", "- all"],
    ["Estado", "suscrito|baja|rebotado", "- all hard_bounce"],
  ])("%s: %s", async (heading, cells, expected) => {
    const { fates, said } = await column(heading, cells);
    expect(fates).toBe(expected);
    const affected = expected.split(" ").filter((fate) => fate !== "-").length;
    expect(said).toHaveLength(affected > 0 ? 1 : 0);
    if (affected > 0) expect(said[0]).toContain(`Column "${heading}" is read as consent: ${affected} p`);
  });

  it("stays readable, also when --map says what it is", async () => {
    const { people, fates } = await column("Standing", "confirmed|gone", { map: { Standing: "unsubscribed" } });
    expect(people.map(({ standing }) => standing)).toEqual(["confirmed", "gone"]);
    expect(fates).toBe("- all");
  });

  it.each(["left", "left:text"])("is still consent under the key %s", async (key) => {
    expect((await column("Email Opt Out", "0|1", { map: { "Email Opt Out": key } })).fates).toBe("- email");
  });

  it("is found inside JSON", async () => {
    const people = ["subscribed", "not_subscribed"].map((state) => ({
      email: `${state}@example.com`,
      email_marketing_consent: { state, opt_in_level: "single_opt_in", consent_updated_at: null },
    }));
    expect((await read(JSON.stringify(people))).recipients.map(fateOf)).toEqual(["-", "email"]);
  });
});

describe("a column that is not", () => {
  it.each([
    ["Status", "pending|shipped|cancelled"],
    ["Status", "confirmed|cancelled"],
    ["Status", "pending|cancelled"],
    ["Status", "trialing|active|past_due|canceled"],
    ["State", "enabled|disabled|invited"],
    ["Order status", "active|cancelled"],
    ["Payment status", "paid|bounced"],
    ["Room status", "cleaned"],
    ["Last cleaned", "2026-02-01"],
    ["subscribed_at", "2026-02-01|"],
    ["OPTIN_TIME", "|2026-02-01 10:00:00"],
    ["DOUBLE_OPT-IN", "Yes|No|"],
    ["Newsletter signup date", "2026-02-01|"],
    ["subscription_plan", "none|pro|not subscribed"],
    ["active_subscription", "false|true"],
    ["unsubscribe_url", "https://example.com/u/1"],
    ["Unsubscribe", "https://example.com/u/1"],
    ["unsubscribe_token", "8f3k2"],
    ["Opt-out text", "Reply STOP"],
    ["Do Not Call", "1"],
    ["Accepts WhatsApp Marketing", "no"],
    ["SMS Transactional Consent", "NEVER_SUBSCRIBED"],
    ["Last marketing email send date", "2026-02-01|"],
    ["can_edit_campaigns", "false"],
    ["Fax Opt Out", "1"],
    ["Cookie consent", "no"],
    ["Accepts terms", "no"],
    ["Marketing emails opened", "0|4"],
    ["Marketing emails bounced", "0|1"],
    ["Soft bounces", "2"],
    ["Bounce rate", "0.4"],
    ["Email verified", "false"],
    ["No. of emails", "1|7"],
    ["Newsletter", "weekly|monthly"],
    ["Prioridad", "alta|baja"],
    ["Category", "question|complaint|spam"],
    ["Last Name", "Baja|Cleaned"],
  ])("%s: %s", async (heading, cells) => {
    const { fates, said } = await column(heading, cells);
    expect({ fates: fates.replace(/[- ]/g, ""), said }).toEqual({ fates: "", said: [] });
  });
});

describe("a column in doubt", () => {
  it.each([
    ["Status", "active|cancelled", "all"],
    ["Estado", "activo|baja", "all"],
    ["Status", "paid|bounced", "all"],
    ["Pension opt out", "no|yes", "all"],
    ["Newsletter", "x|", "email"],
    ["Accepts marketing", "yes|ask first", "all"],
  ])("%s: %s holds back marketing until either --map settles it", async (heading, cells, fate) => {
    const { fates, said } = await column(heading, cells);
    expect(fates).toBe(`- ${fate}`);
    expect(said).toEqual([
      expect.stringContaining(`Column "${heading}" may be consent, so 1 person gets no marketing`),
    ]);

    const [asConsent, asAttribute] = [...(said[0] ?? "").matchAll(/--map "(.+?)=(.+?)"/g)].map(
      ([, from = "", to = ""]) => ({
        map: { [from]: to },
      }),
    );
    const settled = await column(heading, cells, asConsent);
    expect(settled.fates.split(" ")[1]).not.toBe("-");
    expect(settled.said).toEqual([expect.stringContaining("is read as consent")]);
    expect(await column(heading, cells, asAttribute)).toMatchObject({ fates: "- -", said: [] });
  });

  it("asks about people who are only inactive, and holds nothing back", async () => {
    const { fates, said } = await column("Status", "active|inactive");
    expect({ fates, said }).toEqual({ fates: "- -", said: [expect.stringContaining('--map "Status=unsubscribed"')] });
  });

  it("takes a program's one cancelled recipient for an order", async () => {
    const fatesOf = async (...statuses: string[]) => {
      const people = statuses.map((status) => ({ attributes: { email: `${status}@example.com`, status } }));
      return (await entriesOf(audienceOf(people))).recipients.map(fateOf);
    };
    expect(await fatesOf("cancelled")).toEqual(["-"]);
    expect(await fatesOf("active", "cancelled")).toEqual(["-", "all"]);
  });
});

describe("an opt-out on a duplicate row", () => {
  const filler = Array.from({ length: 7000 }, (_, place) => `f${place}@example.com,\n`).join("");

  it.each([
    ["opt_out", "yes"],
    ["segment", "Unsubscribed"],
  ])("wins from the end of a long file, under %s", async (heading, cell) => {
    const { recipients, rejected, warnings } = await read(
      `email,${heading}\numa@bücher.example,\n${filler}UMA@xn--bcher-kva.example,${cell}\n`,
    );
    expect(recipients.filter((one) => fateOf(one) !== "-").map(({ line }) => line)).toEqual([2]);
    expect(rejected).toMatchObject([{ kind: "duplicate", line: 7003 }]);
    expect(warnings).toEqual([`Column "${heading}" is read as consent: 1 person gets no marketing.`]);
  });

  it("reaches everyone whom it names, and its bounce only its own address", async () => {
    const { recipients } = await read(
      "id,email,status\n7,a@example.com,\n8,b@example.com,\n9,c@example.com,\n7,b@example.com,unsubscribed\n9,d@example.com,bounced\n",
    );
    expect(recipients.map(fateOf)).toEqual(["all", "all", "-"]);
  });

  it("is kept in a file of failures", async () => {
    const folder = await mkdtemp(join(tmpdir(), "dearly-consent-"));
    const path = join(folder, "failures.csv");
    const writer = await createAudienceWriter(path);
    const { recipients } = await read("email,sms_opt_out\nvi@example.com,\nwu@example.com,\nvi@example.com,1\n");
    for (const recipient of recipients) await writer.write({ attributes: notedRow(recipient) });
    await writer.close();
    expect((await read(readFileSync(path))).recipients.map(fateOf)).toEqual(["sms", "-"]);
    await rm(folder, { recursive: true });
  });
});
