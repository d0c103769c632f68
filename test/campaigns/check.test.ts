import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { defineProject } from "../../shared/config/project.js";
import { checkCampaigns } from "../../shared/pipeline/campaigns/check.js";
import { blocksOf } from "../support/docs.js";
import { makeProject } from "../support/project.js";
import { campaign, template } from "./files.js";

const check = (...files: Record<string, string | Uint8Array>[]) =>
  checkCampaigns(defineProject({ dir: makeProject(Object.assign({}, template("note", "Hello"), ...files)) }));

const EVENT = "trigger: { event: paid }";

describe("a template", () => {
  it.each([
    ["broadcast", "{{ event.total }}", "error", "no_event"],
    ["broadcast", "{{ event_name }}", "error", "no_event"],
    ["broadcast", "{{ event.total | default: 0 }}", "warning", "no_event"],
    ["{ relationship: account }", "{{ event.total }}", "error", "no_event"],
    ["{ event: paid }", "{{ trigger.total }}", "error", "no_trigger"],
    ["{ object: account }", "{{ trigger.name }}", "error", "no_trigger"],
    ["{ event: paid }", "{{ journey.code }}", "error", "unset_journey_attribute"],
  ])("in a campaign on %s cannot read %s", async (trigger, output, severity, code) => {
    const file = campaign("c", `trigger: ${trigger}\nsteps: [{ send: note }, { set: { code: late } }]`);
    const findings = await check(file, template("note", `Hello\n${output}`));
    expect(findings).toMatchObject([{ severity, code, file: "templates/note/email.txt", line: 2, column: 4 }]);
  });

  it("is judged only on the channels that the step sends", async () => {
    const manifest = 'kind: transactional\nsms: { body: Hi }\npush: { title: "{{ event.x }}", body: Hi }';
    const file = campaign("c", "trigger: broadcast\nsteps: [{ send: both, channels: [sms] }]");
    expect(await check(file, { "templates/both/template.yaml": manifest })).toEqual([]);
  });
});

describe("a campaign's file", () => {
  it.each([
    [EVENT, "send: ntoe", "Did you mean note?"],
    [EVENT, "{ send: note, channels: [sms] }", "has no sms message"],
    [EVENT, "wait: 3", "with its unit"],
    [EVENT, "wait: 600 weeks", "ten years"],
    [EVENT, "{ send: note, wait: 1d }", "exactly one of"],
    [EVENT, "stop_unless: custmer.plan", "Did you mean customer.plan?"],
    [EVENT, "stop_unless: customer.plan == pro", "Put plain text in quotes"],
    [EVENT, 'stop_unless: "{{ customer.plan }}"', "without braces"],
    [EVENT, "stop_unless: customer.plan = 1", "syntax_error"],
    [EVENT, "set: { a: {{ event.a }} }", "needs quotes"],
    [EVENT, 'set: { a: "{{ event.a | upcas }}" }', "unknown_filter"],
    [EVENT, 'set: { a: "{{ response.a }}" }', "unknown_root"],
    [EVENT, 'set: { a: "{{ secrets.a }}" }', "unknown_root"],
    [EVENT, "webhook: { url: 'https://example.com', method: GET, body: 1 }", "A GET has no body"],
    [EVENT, "emit: { event: paid }", "could then loop"],
    ["trigger: broadcast", "stop_unless: event.total > 1", "no_event"],
    ["trigger: webhook", "send: note", "it cannot send"],
    ["trigger: webhook", "emit: { event: paid }", "must say who"],
    ["trigger: webhook", "stop_unless: customer.plan", "no_person"],
  ])("with %s and the step %s is told: %s", async (trigger, step, expected) => {
    const [finding] = await check(campaign("c", `${trigger}\nsteps:\n  - ${step}\n`));
    expect(finding).toMatchObject({ severity: "error", file: "campaigns/c.yaml", line: 3 });
    expect([finding?.code, finding?.message, finding?.hint].join(" ")).toContain(expected);
  });

  it.each([
    ["trigger: signed_up", "one of the keys event"],
    ["trigger: { event: a, object: b }", "one of the keys event"],
    ["trigger: { evnt: a }", "Unknown key trigger.evnt"],
    ["trigger: { event: a, changed: b }", "only for a change"],
    ["audience: all\ntrigger: webhook", "only for a broadcast"],
    ["audience: plan pro\ntrigger: broadcast", "The filter needs"],
  ])("that begins %j is told: %s", async (start, expected) => {
    const [finding] = await check(campaign("c", `${start}\nsteps: [{ wait: 1d }]`));
    expect(finding).toMatchObject({ line: 1, message: expect.stringContaining(expected) });
  });

  it("may not share its name or id with another", async () => {
    const source = `id: 3\n${EVENT}\nsteps: [{ send: note }]`;
    const findings = await check(campaign("a", source), { "campaigns/a.yml": source });
    expect(findings.map(({ message }) => message)).toEqual([
      "campaigns/a.yaml has the name a too",
      "campaigns/a.yaml has the id 3 too",
    ]);
  });

  it("reads however it was saved, beside files that are no campaigns", async () => {
    const saved = iconv.encode(`${EVENT}\r\nsteps:\r\n  - send: note\r\n`, "utf-16le", { addBOM: true });
    expect(
      await check({
        "campaigns/c.yaml": saved,
        "campaigns/.#c.yaml": "{",
        "campaigns/c.yaml~": "{",
        "campaigns/README.md": "{",
      }),
    ).toEqual([]);
  });
});

it("the campaigns in campaigns.md pass", async () => {
  const examples = blocksOf("reference/campaigns.md").map(({ code }) => ({
    [code.slice(2, code.indexOf("\n"))]: code,
  }));
  const templates = ["welcome", "getting-started", "upgraded"].map((name) => template(name, "Hello"));
  expect(examples.flatMap(Object.keys)).toContain("campaigns/reminder.yaml");
  expect(await check(...examples, ...templates, template("see-you-tomorrow", "{{ journey.outlook }}"))).toEqual([]);
});
