import { describe, expect, test } from "vitest";
import {
  compiled,
  compileProblems,
  EMAIL,
  failure,
  htmlSource,
  inColumn,
  mjmlSource,
  placeOf,
  render,
  smsSource,
  sourceOf,
} from "./helpers.js";

describe("every field is Liquid", () => {
  const trigger = { id: "A 1&2", count: 3, items: [{ sku: "x" }], at: "2027-03-01T10:00:00Z" };
  const id = "{{ trigger.id }}";
  const [link, encoded] = [`https://example.com/?id=${id}`, "https://example.com/?id=A%201%262"];

  test.each([
    [
      "sms",
      { body: ` Order ${id}\n`, sender: "Shop{{ trigger.count }}", media_url: link },
      { body: "Order A 1&2", sender: "Shop3", mediaUrl: encoded },
    ],
    [
      "push",
      {
        title: id,
        subtitle: id,
        body: id,
        image: link,
        url: "shop://orders/{{ trigger.count }}",
        badge: "{{ trigger.count }}",
        sound: "bell",
      },
      {
        title: "A 1&2",
        subtitle: "A 1&2",
        body: "A 1&2",
        image: encoded,
        url: "shop://orders/3",
        badge: 3,
        sound: "bell",
      },
    ],
    [
      "push",
      {
        live_activity: {
          event: "update",
          content_state: { left: "{{ trigger.count | json }}" },
          stale_date: "{{ trigger.at }}",
        },
      },
      { liveActivity: { event: "update", contentState: { left: 3 }, staleDate: 1803895200 } },
    ],
    [
      "webhook",
      {
        url: link,
        headers: { "X-Order": id },
        body: { id, fixed: [1, true, null], items: "{{ trigger.items | json }}" },
      },
      {
        url: encoded,
        headers: { "X-Order": "A 1&2" },
        body: { id: "A 1&2", fixed: [1, true, null], items: trigger.items },
      },
    ],
    [
      "in_app",
      { title: id, body: id, url: "/orders/{{ trigger.count }}", data: { count: "{{ trigger.count }}" } },
      { title: "A 1&2", body: "A 1&2", url: "/orders/3", data: { count: "3" } },
    ],
  ])("in %s", async (channel, fields, message) => {
    expect(await render(sourceOf({ [channel]: fields }), { trigger })).toEqual({ channel, ...message });
  });

  test("in email, where email.txt replaces the generated text", async () => {
    const email = {
      reply_to: "help+{{ trigger.count }}@example.com",
      subject: id,
      headers: { "X-Id": id, "X-None": "{{ trigger.no | default: '' }}" },
    };
    const source = htmlSource("<h1>{{ message.subject }}</h1>", email, { "email.txt": `Plain ${id}\n` });
    expect(await render(source, { trigger })).toEqual({
      channel: "email",
      from: { address: "shop@example.com" },
      replyTo: [{ address: "help+3@example.com" }],
      cc: [],
      bcc: [],
      subject: "A 1&2",
      headers: { "X-Id": "A 1&2" },
      html: "<h1>A 1&amp;2</h1>",
      text: "Plain A 1&2",
    });
  });
});

describe("a delivery fails", () => {
  test("with every missing key, each at its field and place", async () => {
    const yaml = `email:\n  from: a@example.com\n  subject: "Hi {{ customer.name }}"\n  preheader: >-\n    One\n    {{ trigger.two }}\n`;
    const { reason, problems } = await failure(sourceOf(yaml, { "email.html": "<p>\n{{ trigger.a.b }}</p>" }), {
      trigger: { a: {} },
    });
    expect(reason).toBe("missing_data");
    expect(problems.map((problem) => [problem.channel, problem.field, problem.path, placeOf(problem)])).toEqual([
      ["email", "subject", "customer.name", "note/template.yaml:3:19"],
      ["email", "preheader", "trigger.two", "note/template.yaml:6:8"],
      ["email", "html", "trigger.a.b", "note/email.html:2:4"],
    ]);
  });

  const value = "{{ trigger.value }}";
  test.each([
    ["a blank subject", htmlSource("Hi", { subject: value }), " ", "bad_value", "email.subject is blank"],
    ["a blank email", htmlSource(`<p>${value}</p>`), "", "bad_value", "email has a blank body"],
    ["a blank SMS", smsSource(value), "", "bad_value", "sms.body is blank"],
    ["a blank push", sourceOf({ push: { title: value } }), "", "bad_value", "push has a blank title and body"],
    [
      "a bad sender",
      htmlSource("Hi", { from: value }),
      "shop",
      "invalid_address",
      'email.from is not one email address: "shop"',
    ],
    [
      "a bad URL",
      sourceOf({ push: { title: "Hi", url: value } }),
      "example.com",
      "bad_value",
      'push.url is not a URL: "example.com"',
    ],
    [
      "a bad badge",
      sourceOf({ push: { badge: value } }),
      "2.5",
      "bad_value",
      'push.badge is not a whole number: "2.5"',
    ],
    [
      "a long SMS",
      smsSource(value),
      "x".repeat(1601),
      "too_large",
      "sms.body is 1,601 characters, and the limit is 1,600",
    ],
    [
      "a large push",
      sourceOf({ push: { body: value } }),
      "é".repeat(2000),
      "too_large",
      "push is 4,139 bytes, and the limit is 3,993",
    ],
    [
      "a long subject",
      htmlSource("Hi", { subject: value }),
      "x".repeat(999),
      "too_large",
      "email.subject is 999 characters, and the limit is 998",
    ],
    [
      "a huge email",
      htmlSource(`{% for n in (1..trigger.value) %}<p>${"x".repeat(5000)}</p>{% endfor %}`),
      3000,
      "too_large",
      "The email is over 10 MB",
    ],
  ])("on %s", async (_, source, given, reason, message) => {
    expect(await failure(source, { trigger: { value: given } })).toMatchObject({
      reason,
      problems: [{ code: reason, message }],
    });
  });
});

describe("a template is refused", () => {
  test.each([
    ["no channel", sourceOf("kind: marketing"), /has no channel/],
    ["an empty body", htmlSource("\n", { layout: "page" }, { "_layouts/page.html": "Top {{ content }}" }), /is empty/],
    ["its body among the fields", htmlSource("Hi", { text: "Hi" }), /file beside template.yaml/],
    ["a recipient among the fields", htmlSource("Hi", { to: "a@example.com" }), /--to people.csv/],
    ["another name for the body", sourceOf({ push: { title: "Hi", message: "Hi" } }), /Did you mean body/],
    ["no body", sourceOf({ email: EMAIL }), /has no body/],
    [
      "two bodies",
      htmlSource("Hi", {}, { "email.mjml": "<mjml><mj-body /></mjml>" }),
      /both email.mjml and email.html/,
    ],
    ["a fixed sender that is no address", htmlSource("Hi", { from: "Shop" }), /not one email address/],
    ["a header that Dearly writes", htmlSource("Hi", { headers: { Bcc: "a@example.com" } }), /cannot be set/],
    ["an unknown key", sourceOf({ sms: { body: "Hi", sendr: "x" } }), /Did you mean sender/],
    ["unquoted Liquid", sourceOf("sms:\n  body: {{ customer.name }}\n"), /Quote it: body: "{{ customer.name }}"/],
    [
      "a channel in one locale only",
      sourceOf({ sms: { body: "Hi" }, locales: { fr: { push: { title: "Salut" } } } }),
      /for fr only/,
    ],
  ])("with %s", async (_, source, says) => {
    const problems = await compileProblems(source);
    expect(problems.map(({ message, hint }) => `${message} ${hint}`)).toEqual([expect.stringMatching(says)]);
  });

  test.each(["Hi {{ customer.name }", "{% if", "{{ 1 }} {{", "{% if a %}", "{% raw %}", "{% comment %}"])(
    "with %s never closed, wherever it is",
    async (liquid) => {
      const sources = [
        smsSource(liquid),
        smsSource("{{ snippets.end }}", { "_snippets/end.txt": liquid }),
        smsSource("{% render 'end' %}", { "_snippets/end.txt": liquid }),
        sourceOf({ push: { data: { nested: [liquid] } } }),
        htmlSource("Hi", { from: `${liquid} <a@example.com>` }),
        htmlSource("Hi", {}, { "email.txt": liquid }),
        htmlSource(liquid),
        htmlSource("Hi", { layout: "page" }, { "_layouts/page.html": `{{ content }}${liquid}` }),
        mjmlSource(inColumn(`<mj-text>${liquid}</mj-text>`)),
      ];
      for (const source of sources) expect((await compileProblems(source))[0]).toMatchObject({ code: "syntax_error" });
    },
  );

  test("with the faults of all its channels and locales at once", async () => {
    const source = sourceOf({
      sms: { body: "{% if %}" },
      push: { title: "{{ a | nope }}" },
      locales: { de: { sms: { body: "{% nope %}" } } },
    });
    await expect(compiled(source)).rejects.toMatchObject({
      code: "invalid_template",
      problems: [{ code: "syntax_error" }, { code: "unknown_filter" }, { code: "unknown_tag" }],
    });
  });
});
