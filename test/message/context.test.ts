import { afterEach, describe, expect, test, vi } from "vitest";
import { compiled, EMAIL, failure, htmlSource, render, smsSource, sourceOf } from "./helpers.js";

const say = async (liquid, context = {}, options = {}) => (await render(smsSource(liquid), context, options)).body;

describe("the context", () => {
  const context = {
    customer: { name: "Ada", plan: { tier: "gold" } },
    event: { item: "lamp" },
    event_name: "bought",
    event_id: "e-1",
    event_timestamp: 1800000000,
    trigger: { team: { name: "Owls" }, relationship: { role: "coach" } },
    journey: { note: "See you, {{ customer.name }}" },
    objects: { teams: [{ name: "Owls", relationship: { role: "coach" } }] },
    campaign: { id: "spring", name: "Spring" },
    weather: { sky: "clear" },
  };

  test.each([
    ["{{ customer.name }} {{ customer.plan.tier }}", "Ada gold"],
    ["{{ event.item }} {{ event_name }} {{ event_id }} {{ event_timestamp }}", "lamp bought e-1 1800000000"],
    ["{{ trigger.team.name }} {{ trigger.relationship.role }}", "Owls coach"],
    ["{{ objects.teams[0].name }} {{ objects.teams[0].relationship.role }}", "Owls coach"],
    ["{{ journey.note }}", "See you, {{ customer.name }}"],
    ["{% render_liquid journey.note %}", "See you, Ada"],
    ["{{ campaign.name }} {{ message.name }} {{ message.type }} {{ delivery_id }}", "Spring note sms unsent"],
    ["{{ message.subscription_topic.name | default: 'any' }}", "any"],
    ["{{ weather.sky }}", "clear"],
  ])("gives %s", async (liquid, body) => {
    expect(await say(liquid, context)).toBe(body);
  });

  test.each([null, "", "  "])("a person's attribute of %j is absent, at any depth", async (blank) => {
    const customer = Object.freeze({ name: blank, home: Object.freeze({ city: blank }) });
    const { problems } = await failure(smsSource("{{ customer.name }}{{ customer.home.city }}"), { customer });
    expect(problems.map(({ path }) => path)).toEqual(["customer.name", "customer.home.city"]);
    expect(await say("{% if customer.name %}yes{% else %}no{% endif %}", { customer })).toBe("no");
  });

  test("empty text in trigger data is a value", async () => {
    expect(await say("[{{ trigger.note }}]", { trigger: { note: "" } })).toBe("[]");
  });

  test("a fallback is reported with the path that it stood in for", async () => {
    const onFallback = vi.fn();
    await say(
      "{{ customer.name | default: 'you' }} {{ trigger.n | default: 1 }}",
      { trigger: { n: 2 } },
      { input: { onFallback } },
    );
    expect(onFallback.mock.calls).toEqual([["customer.name"]]);
  });

  test("chance follows the delivery's seed, so a retry says the same", async () => {
    const source = sourceOf({ dialect: "customerio", sms: { body: "{% generate_uuid %} {% random 1000000 %}" } });
    const drawn = async (seed) => (await render(source, {}, { input: { seed: () => seed } })).body;
    expect(await drawn("a")).toBe(await drawn("a"));
    expect(await drawn("a")).not.toBe(await drawn("b"));
  });

  test("a dialect's own names reach the data, and problems name the context's", async () => {
    const source = sourceOf({ dialect: "onesignal", sms: { body: "{{ user.tags.level }}" } });
    expect((await render(source, { customer: { level: 9 } })).body).toBe("9");
    expect((await failure(source)).problems).toMatchObject([{ path: "customer.level" }]);
  });

  test("a template knows which keys it reads", async () => {
    const template = await compiled(smsSource("{{ customer.home.city }}{% if trigger.on %}!{% endif %}"));
    expect(template.keysRead("customer")).toEqual(["locale", "timezone", "home"]);
    expect(template.keysRead("objects")).toEqual([]);
  });

  test.each([
    "{% render_liquid journey.a %}",
    "{{ customer[trigger.key] }}",
    "{{ customer | json }}",
    "{% include trigger.name %}",
    "{{ snippets[trigger.name] }}",
    "{% for pair in customer %}{{ pair[1] }}{% endfor %}",
    "{% assign person = customer %}{{ person[trigger.key] }}",
  ])("%s may read any key", async (liquid) => {
    expect((await compiled(smsSource(liquid))).keysRead("customer")).toBe("all");
  });
});

describe("dates", () => {
  afterEach(() => vi.unstubAllEnvs());
  const clock = "{{ trigger.at | date: '%H:%M' }}";

  test.each(["UTC", "Asia/Kolkata", "America/Los_Angeles"])("follow daylight saving on a host in %s", async (host) => {
    vi.stubEnv("TZ", host);
    const inNewYork = (at) => say(clock, { customer: { timezone: "America/New_York" }, trigger: { at } });
    expect(await inNewYork("2027-01-20T12:00:00Z")).toBe("07:00");
    expect(await inNewYork("2027-07-20T12:00:00Z")).toBe("08:00");
    expect(await say(clock, { trigger: { at: "2027-07-20T12:00:00Z" } })).toBe("12:00");
  });

  test("print in the filter's zone, else the person's, else the project's", async () => {
    const at = (timezone, liquid = clock) =>
      say(liquid, { customer: { timezone }, trigger: { at: 0 } }, { timezone: "Asia/Tokyo" });
    expect(await at("Europe/Oslo", "{{ trigger.at | date: '%H:%M', 'Asia/Dubai' }}")).toBe("04:00");
    expect(await at("Europe/Oslo")).toBe("01:00");
    expect(await at(undefined)).toBe("09:00");
    expect(await at("Moon/Crater")).toBe("09:00");
  });

  test("that could be read both ways need the project's order", async () => {
    const [liquid, context] = ["{{ trigger.on | date: '%B %-d' }}", { trigger: { on: "03/04/2027" } }];
    expect((await failure(smsSource(liquid), context)).reason).toBe("bad_value");
    expect(await say(liquid, context, { dateOrder: "day-first" })).toBe("April 3");
  });
});

describe("consent links", () => {
  const links = () => ({
    unsubscribe: "https://d.test/u?t=1&c=2",
    preferences: "https://d.test/p",
    viewInBrowser: "https://d.test/v",
  });

  test("are links in HTML and addresses in text", async () => {
    const html =
      '{% unsubscribe %} <a href="{% manage_subscription_preferences_url %}">Choose</a> {% view_in_browser_url %}';
    expect(await render(htmlSource(html), {}, { input: { links } })).toMatchObject({
      html: '<a href="https://d.test/u?t=1&amp;c=2">Unsubscribe</a> <a href="https://d.test/p">Choose</a> https://d.test/v',
      text: "Unsubscribe (https://d.test/u?t=1&c=2) Choose (https://d.test/p) https://d.test/v",
    });
    expect(await say("{% unsubscribe 'Stop' %}", {}, { input: { links } })).toBe("Stop: https://d.test/u?t=1&c=2");
  });

  test("fail the delivery when the project has no public URL", async () => {
    const { problems } = await failure(smsSource("{% unsubscribe_url %}"), {}, { input: { links: () => undefined } });
    expect(problems).toMatchObject([{ code: "bad_value", hint: expect.stringContaining("DEARLY_PUBLIC_URL") }]);
  });

  test("name the topic as people see it", async () => {
    const source = sourceOf(
      { topic: "news", email: EMAIL },
      { "email.txt": "{% subscription_topic_name %}, {{ message.subscription_topic.name }}" },
    );
    expect((await render(source, {}, { topics: { news: { name: "Shop news" } } })).text).toBe("Shop news, Shop news");
  });
});
