import { describe, expect, it } from "vitest";
import { defineProject } from "../../shared/config/project.js";
import { sendsAhead } from "../../shared/pipeline/campaigns/ahead.js";
import { checkCampaigns } from "../../shared/pipeline/campaigns/check.js";
import { compileCampaign } from "../../shared/pipeline/campaigns/compile.js";
import { blocksOf } from "../support/docs.js";
import { makeProject } from "../support/project.js";
import { campaign, template } from "./files.js";

const TEMPLATES = [
  template("note", "Hello"),
  template("code", "{{ journey.code }}"),
  template("wary", "{{ journey.code | default: 1 }}"),
];
const check = (...files: Record<string, string>[]) =>
  checkCampaigns(defineProject({ dir: makeProject(Object.assign({}, ...TEMPLATES, ...files)) }));
const checkSteps = (steps: string, head = "") =>
  check(campaign("c", `trigger: { event: a }\n${head}\nsteps: [${steps}]`));

const SET = "{ set: { code: 1 } }";
const AWAIT = "{ wait_for: { event: b, timeout: 1d, as: code } }";
const arms = (first: string, second: string, condition = "event.x") =>
  `{ branch: [{ if: ${condition}, steps: [${first}] }, { steps: [${second}] }] }`;

describe("check follows every path", () => {
  it.each([
    [`${arms(SET, SET)}, { send: code }`, []],
    [`${arms(SET, "")}, { send: code }`, ["error unsure_journey_attribute"]],
    [`${arms(SET, "")}, { send: wary }`, []],
    [`${arms(SET, "")}, { send: code, if: journey.code }`, []],
    [`${arms(SET, "")}, { set: { b: "{{ journey.code }}" } }`, ["error unsure_journey_attribute"]],
    [arms(SET, "{ send: code }"), ["error unset_journey_attribute"]],
    [`{ branch: [{ if: event.x, steps: [${SET}] }] }, { send: code }`, ["error unsure_journey_attribute"]],
    [
      `{ split: [{ name: a, percent: 50, steps: [${SET}] }, { name: b, percent: 50, steps: [${SET}] }] }, { send: code }`,
      [],
    ],
    [`${AWAIT}, { send: code }`, ["error unsure_journey_attribute"]],
    [`${AWAIT}, ${arms("{ send: code }", "", "journey.code")}`, []],
    [`${AWAIT}, ${arms("", "{ send: code }", "journey.code == nil")}`, []],
    [`${AWAIT}, ${arms("", "{ send: code }", "journey.code")}`, ["error unsure_journey_attribute"]],
    [`${AWAIT}, ${arms("{ send: code }", "", "journey.code or event.x")}`, ["error unsure_journey_attribute"]],
    [`${AWAIT}, { stop_unless: journey.code.total > 5 and event.x }, { send: code }`, []],
    [`${AWAIT}, { send: note, if: journey.code }, { send: code }`, ["error unsure_journey_attribute"]],
    [`${AWAIT}, { set: { code: 1 }, if: journey.code == nil }, { send: code }`, []],
    ["{ wait_for: { event: b, as: code } }, { send: code }", []],
    ["{ set: { code: 1 }, if: event.x }, { send: code }", ["warning unsure_journey_attribute"]],
    ["{ set: { code: 1 }, if: event.x }, { send: code, if: event.x }", []],
    [`{ wait_until: "{{ event.at }}", late: skip }, ${SET}, { send: code }`, []],
    [
      `{ wait_until: "{{ event.at }}", late: skip }, ${SET}, { wait: 1d }, { send: code }`,
      ["error unsure_journey_attribute"],
    ],
  ])("%s", async (steps, expected) => {
    expect((await checkSteps(steps)).map(({ severity, code }) => `${severity} ${code}`)).toEqual(expected);
  });

  it("and warns of reminders that would go at once", async () => {
    const reminders = (late: string) =>
      `{ wait_until: "{{ event.at }}", minus: 7d${late} }, { send: note }, { wait_until: "{{ event.at }}", minus: 1d }, { send: note }`;
    expect(await checkSteps(reminders(""))).toMatchObject([
      { severity: "warning", hint: expect.stringContaining("late: skip") },
    ]);
    expect([await checkSteps(reminders(", late: skip")), await checkSteps(reminders(", late: continue"))]).toEqual([
      [],
      [],
    ]);
  });
});

it.each([
  ["{ wait_for: purchased }", "", "must be like"],
  ["{ wait_for: { event: b, timout: 1d } }", "", "Did you mean timeout?"],
  ["{ wait_for: { event: b, as: journey.order } }", "", "one word"],
  ["{ stop_unless: awaited.x }", "", "unknown_root"],
  ["{ branch: [{ steps: [] }, { if: event.x, steps: [] }] }", "", "would never run"],
  ["{ branch: [{ steps: [{ sned: note }] }] }", "", "Did you mean send?"],
  ["{ branch: [{ steps: [{ send: ntoe }] }] }", "", "Did you mean note?"],
  ["{ split: [{ name: a, percent: 50, steps: [] }, { name: b, percent: 40, steps: [] }] }", "", "add up to 90"],
  ["{ split: [{ name: a, percent: 50, steps: [] }, { name: a, percent: 50, steps: [] }] }", "", "Two arms"],
  ["{ digest: { for: 1h } }", "once: true", "Remove once"],
  ["{ send: note, fallback: true }", "", "two or more channels"],
  ["{ wait: 1d, late: skip }", "", "only for wait_until"],
  ["{ wait_until: 2030-01-01, minus: soon }", "", "with its unit"],
  [`{ branch: [{ steps: [${Array(200).fill("{ wait: 1d }").join()}] }] }`, "", "200 steps at most"],
  ["&loop { branch: [{ steps: [*loop] }] }", "", "alias"],
  ["{ wait: 1d }", "exit: {}", "an event, an if, or both"],
  ["{ wait: 1d }", "exit: { if: awaited.x }", "unknown_root"],
  ["{ wait: 1d }", 'goal: { event: b, value: "{{ event.total }}" }', "no braces"],
])("mistake %#, with its line", async (steps, head, expected) => {
  const [finding] = await checkSteps(steps, head);
  expect(finding).toMatchObject({ severity: "error", line: head && !head.startsWith("once") ? 2 : 3 });
  expect([finding.code, finding.message, finding.hint].join(" ")).toContain(expected);
});

it("the sends ahead of a journey come with what the steps on the way supply", () => {
  const source = `trigger: { event: a }
steps: [{ send: past }, ${AWAIT}, ${arms("{ update_person: { attributes: { tier: 1 } } }", "{ send: maybe }")},
  { send: surely }, { stop_unless: event.x }, { send: last }]`;
  const compiled = compileCampaign(defineProject({ dir: makeProject({}) }), { name: "c", source }).campaign!;
  expect(
    sendsAhead(compiled, 2).map(({ template: name, known, updates, certain }) => [name, ...known, ...updates, certain]),
  ).toEqual([
    ["maybe", "code", false],
    ["surely", "code", "tier", true],
    ["last", "code", "tier", false],
  ]);
  expect(sendsAhead(compiled, 5)).toMatchObject([
    { step: 5, certain: true },
    { step: 6, known: new Set() },
    { step: 8 },
  ]);
});

it("the campaigns in journeys.md pass", async () => {
  const examples = blocksOf("reference/journeys.md").filter(({ code }) => code.startsWith("# campaigns/"));
  const alert = {
    "templates/alert/template.yaml":
      "kind: transactional\nsms: { body: Hi }\npush: { title: Hi, body: Hi }\nemail: { from: a@example.com, subject: Hi }",
    "templates/alert/email.txt": "Hi",
  };
  const templates = [
    template("thanks", "{{ journey.order.total }}"),
    template("reminder", "Hi"),
    template("comments", "{{ journey.events.size }}"),
    alert,
  ];
  expect(examples).toHaveLength(5);
  expect(
    await check(...examples.map(({ code }) => ({ [code.slice(2, code.indexOf("\n"))]: code })), ...templates),
  ).toEqual([]);
});
