import { describe, expect, test } from "vitest";
import { inputFromContext } from "../../shared/message/samples.js";
import {
  compiled,
  compileProblems,
  failure,
  inBody,
  inColumn,
  messageOf,
  mjmlSource,
  placeOf,
  render,
} from "./helpers.js";

const section = (text) => `<mj-section css-class="row"><mj-column><mj-text>${text}</mj-text></mj-column></mj-section>`;
const count = (html, part) => html.split(part).length - 1;
const bodyOf = (html) => html.slice(html.indexOf("<body"));

describe("Liquid inside MJML", () => {
  test.each([
    ["bare", `{% for seat in trigger.seats %}${section("{{ seat }}")}{% endfor %}`],
    [
      "in mj-raw",
      `<mj-raw>{% for seat in trigger.seats %}</mj-raw>${section("{{ seat }}")}<mj-raw>{% endfor %}</mj-raw>`,
    ],
  ])("a loop around a section, %s, gives one section for each item and none for an empty list", async (_, loop) => {
    const source = mjmlSource(inBody(section("Seats") + loop));
    const full = await render(source, { trigger: { seats: ["4A", "4B", "9C"] } });
    expect(count(full.html, 'class="row"')).toBe(4);
    expect(full.text).toBe("Seats\n\n4A\n\n4B\n\n9C");
    expect(count((await render(source, { trigger: { seats: [] } })).html, 'class="row"')).toBe(1);
  });

  test("a less-than sign in a condition leaves the rest of the email whole", async () => {
    const source = mjmlSource(
      inBody(section("{% if trigger.left <= 3 %}Hurry{% else %}Relax{% endif %}") + section("Bye")),
    );
    expect((await render(source, { trigger: { left: 3 } })).text).toBe("Hurry\n\nBye");
    expect((await render(source, { trigger: { left: 4 } })).text).toBe("Relax\n\nBye");
  });

  test("each branch may open the same element in its own way", async () => {
    const text =
      '{% if trigger.late %}<mj-text color="red">{% else %}<mj-text color="{{ "#0a0" }}">{% endif %}Due</mj-text>';
    expect((await render(mjmlSource(inColumn(text)), { trigger: { late: true } })).html).toContain("color:red;");
    expect((await render(mjmlSource(inColumn(text)))).html).toContain("color:#00aa00;");
  });

  test("quotes may nest in an attribute", async () => {
    const button = '<mj-button href="{{ trigger.link | default: "https://example.com/all?a=1" }}">Go</mj-button>';
    expect((await render(mjmlSource(inColumn(button)))).html).toContain('href="https://example.com/all?a=1"');
  });

  test("columns in a loop share the width", async () => {
    const columns = "{% for name in trigger.names %}<mj-column><mj-text>{{ name }}</mj-text></mj-column>{% endfor %}";
    const source = mjmlSource(inBody(`<mj-section>${columns}</mj-section>`));
    const widthsFor = async (names) =>
      bodyOf((await render(source, { trigger: { names } })).html).match(/mj-column-per-\d+/g);
    expect(await widthsFor(["a", "b"])).toEqual(Array(2).fill("mj-column-per-50"));
    expect(await widthsFor(["a", "b", "c", "d"])).toEqual(Array(4).fill("mj-column-per-25"));
  });

  test("data is never read as MJML, HTML or Liquid", async () => {
    const source = mjmlSource(inBody(section("{{ trigger.note }}")));
    expect((await render(source, { trigger: { note: "toys <$15" } })).html).toContain("toys &lt;$15");
    const note = '</mj-text><mj-include path="x" />{{ 1 | plus: 1 }}';
    const { html, text } = await render(source, { trigger: { note } });
    expect(html).not.toContain("<mj-");
    expect(text).toBe(note);
  });

  test("CSS is inlined beside Liquid", async () => {
    const head = '<mj-style inline="inline">.due { font-weight: bold; color: red }</mj-style>';
    const text = '<mj-text><p class="due" style="color: {{ trigger.color }}">{{ trigger.sum }}</p></mj-text>';
    const { html } = await render(mjmlSource(inColumn(text, head)), { trigger: { color: "teal", sum: 4 } });
    expect(html).toContain('<p class="due" style="font-weight: bold; color: teal;">4</p>');
  });

  test("CSS is inlined into a style that Liquid leaves blank", async () => {
    const head = '<mj-style inline="inline">p { margin: 0 }</mj-style>';
    const text = '<mj-text><p style=" {% if trigger.late %}color: red{% endif %} ">Due</p></mj-text>';
    expect((await render(mjmlSource(inColumn(text, head)))).html).toContain('<p style="margin: 0;">Due</p>');
  });

  test("the title and the preview are escaped once", async () => {
    const head = "<mj-title>{{ trigger.name }}</mj-title><mj-preview>For {{ trigger.name }}</mj-preview>";
    const { html, text } = await render(mjmlSource(inBody(section("Hi"), head)), { trigger: { name: 'A & "B"' } });
    expect(html).toContain("<title>A &amp; &quot;B&quot;</title>");
    expect(html).toContain(">For A &amp; &quot;B&quot;</div>");
    expect(text).toBe("Hi");
  });

  test("a preheader takes the place of mj-preview", async () => {
    const source = mjmlSource(inBody(section("Hi"), "<mj-preview>Old {{ trigger.absent }}</mj-preview>"), {
      preheader: "New",
    });
    const { html } = await render(source);
    expect(html).toContain(">New</div>");
    expect(html).not.toContain("Old");
  });
});

describe("compiling once", () => {
  const isCompiledAhead = (template, trigger) =>
    !(template.render("email", inputFromContext({ trigger })) instanceof Promise);

  test("loops and conditions around sections never run MJML again", async () => {
    const body = `{% for n in trigger.list %}{% if n > 1 %}${section("{{ n }}")}{% endif %}{% endfor %}`;
    const template = await compiled(mjmlSource(inBody(section("Top") + body)));
    for (const list of [[], [1], [1, 2, 3, 4]]) expect(isCompiledAhead(template, { list })).toBe(true);
  });

  test("a width from the data runs MJML once for each width", async () => {
    const column = '<mj-column width="{{ trigger.width }}%"><mj-text>{{ trigger.name }}</mj-text></mj-column>';
    const template = await compiled(mjmlSource(inBody(`<mj-section>${column}</mj-section>`)));
    const first = await template.render("email", inputFromContext({ trigger: { width: 30, name: "a" } }));
    expect(messageOf(first).html).toContain("width:180px");
    expect(isCompiledAhead(template, { width: 30, name: "b" })).toBe(true);
    expect(isCompiledAhead(template, { width: 40, name: "b" })).toBe(false);
  });

  test("a value that MJML cannot use fails that delivery, at its place", async () => {
    const source = mjmlSource(inColumn('\n<mj-image src="https://example.com/a.png" width="{{ trigger.width }}" />'));
    const { reason, problems } = await failure(source, { trigger: { width: "wide" } });
    expect(reason).toBe("bad_value");
    expect(placeOf(problems[0])).toBe("note/email.mjml:2:50");
  });
});

describe("faults point at the author's line", () => {
  test.each([
    ["an unknown element", inColumn("\n  <mj-txet>Hi</mj-txet>"), "2:4", /mj-txet/],
    ["a fault in a branch", inColumn("{% if a %}{% else %}\n<mj-spcer />{% endif %}"), "2:2", /mj-spcer/],
    ["a value between elements", inBody("\n{{ trigger.rows }}"), "2:1", /never read as MJML/],
    ["an unknown filter", inColumn("<mj-text>\n{{ trigger.a | shout }}</mj-text>"), "2:16", /shout/],
    ["an element left open", inColumn("\n<mj-text>Hi<mj-button>Go</mj-button>"), "2:1", /still open at <mj-button>/],
    ["text that MJML would drop", inColumn("<!-- fine -->\nHello"), "2:1", /leaves out text/],
    ["no MJML at all", "\n<p>Hi</p>", "2:1", /not an MJML document/],
  ])("%s", async (_, mjml, place, message) => {
    const [problem] = await compileProblems(mjmlSource(mjml));
    expect(problem.message).toMatch(message);
    expect(placeOf(problem)).toBe(`note/email.mjml:${place}`);
  });

  test("missing data in text and in an attribute", async () => {
    const mjml = inColumn('\n<mj-button href="{{ trigger.url }}">\n  {{ trigger.label }}</mj-button>');
    const { problems } = await failure(mjmlSource(mjml));
    expect(problems.map((problem) => [problem.path, placeOf(problem)])).toEqual([
      ["trigger.url", "note/email.mjml:2:21"],
      ["trigger.label", "note/email.mjml:3:6"],
    ]);
  });
});

describe("mj-include", () => {
  test("takes MJML, HTML and CSS, each with its Liquid", async () => {
    const files = {
      "_parts/top.mjml": inBody(section("Top {{ trigger.n }}"), "<mj-title>Included</mj-title>"),
      "end.html": '<p class="end">End {{ trigger.n }}</p>',
      "look.css": ".end { color: green }",
    };
    const includes = `<mj-include path="../_parts/top.mjml" /><mj-include path="./end.html" type="html" />
      <mj-include path="look.css" type="css" css-inline="inline" />`;
    const { html, text } = await render(mjmlSource(inBody(includes), {}, files), { trigger: { n: 7 } });
    expect(text).toBe("Top 7\n\nEnd 7");
    expect(html).toContain("<title>Included</title>");
    expect(html).toContain('<p class="end" style="color: green;">');
  });

  test.each([
    ["../../outside.mjml", /cannot leave the templates folder/],
    ["/outside.mjml", /cannot leave the templates folder/],
    ["{{ trigger.path }}", /no Liquid in it/],
    ["absent.mjml", /no file templates\/note\/absent.mjml/],
    ["email.mjml", /includes itself/],
  ])("refuses %s", async (path, message) => {
    const [problem] = await compileProblems(mjmlSource(inBody(`<mj-include path="${path}" />`)));
    expect(problem.message).toMatch(message);
  });
});
