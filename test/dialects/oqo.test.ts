import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromHsl, hexOf, toHsl } from "../../shared/liquid/extras/web/color-spaces.js";
import { refuses, renders } from "./support.js";

const site = { dialectOptions: { baseUrl: "https://e.test/", imageUrl: "https://cdn.test{path}?{options}" } };

describe("addresses", () => {
  const data = { tag: { name: "Ice", slug: "on ice" }, author: { name: "Åsa Berg" }, file: { url: "/f/a.pdf" } };
  renders(
    "oqo",
    [
      [
        "{{ tag | tag_url }} {{ tag | collection_url }}",
        "https://e.test/tag/on%20ice https://e.test/collection/on%20ice",
      ],
      ["{{ author | user_url | absolute_url }}", "https://e.test/author/asa-berg"],
      ["{{ 'a/b' | absolute_url }} {{ 'https://o.test/c' | absolute_url }}", "https://e.test/a/b https://o.test/c"],
      ["{{ 'a.css' | asset_url }} {{ file | download_url }}", "https://e.test/assets/a.css https://e.test/f/a.pdf"],
    ],
    data,
    site,
  );
  renders("oqo", [["{{ author | user_url }}", "/author/asa-berg"]], data);
  refuses("oqo", [
    ["{{ '/a' | absolute_url }}", "bad_value", "liquid.base_url"],
    ["{{ '/a.png' | image_url: 'hero' }}", "bad_value", "liquid.image_url"],
  ]);
});

describe("images", () => {
  const data = { photo: { url: "https://o.test/p.jpg?v=2", width: 900, height: 500 }, mark: { text: "A&B", size: 9 } };
  const resized = (args, query) => [`{{ photo | image_url: ${args} }}`, `https://cdn.test/p.jpg?${query}`];
  renders(
    "oqo",
    [
      ["{{ photo | image_url }}", "https://o.test/p.jpg?v=2"],
      resized("'og'", "width=1200&height=630"),
      resized("'square'", "width=400&height=400&crop=true"),
      resized("'90x60#'", "width=90&height=60&crop=true"),
      resized("'90x60>'", "width=90&height=60&shrink_only=true"),
      resized("width: 90, crop: 'south', format: 'webp', tint: '#00f'", "width=90&crop=south&format=webp&tint=%2300f"),
      resized("width: 450, baseline: 20", "width=450&height=260&crop=true"),
      resized("watermark: { text: mark.text, size: 9 }", "watermark_text=A%26B&watermark_size=9"),
      resized("watermark: mark", "watermark_text=A%26B&watermark_size=9"),
      ["{{ photo | image_srcset | split: ', ' | last }}", "https://cdn.test/p.jpg?width=1920 1920w"],
      [
        "{{ photo | image_tag: '9x6', 'Us', 'wide' }}",
        '<img src="https://cdn.test/p.jpg?width=9&amp;height=6" alt="Us" class="wide" loading="lazy">',
      ],
    ],
    data,
    site,
  );
  renders(
    "oqo",
    [["{{ photo | image_url: '9x6' }}", "https://r.test/9/6/https%3A%2F%2Fo.test%2Fp.jpg%3Fv%3D2"]],
    data,
    {
      dialectOptions: { imageUrl: "https://r.test/{width}/{height}/{url}" },
    },
  );
  refuses("oqo", [["{{ photo | image_url: 'huge' }}", "bad_value", "thumbnail"]], data, site);
});

describe("posts", () => {
  const posts = ["03", "01", "02"].map((day) => ({ slug: `p${day}`, published_at: `2026-01-${day}` }));
  const slugOf = (call) => `{% assign p = ${call} %}{% if p %}{{ p.slug }}{% else %}none{% endif %}`;
  renders(
    "oqo",
    [
      [slugOf("series | next_post: posts[1]"), "p02"],
      [slugOf("series | next_post: posts[0]"), "none"],
      [slugOf("posts | prev_post: posts[0]"), "p02"],
      [slugOf("posts | prev_post: posts[1]"), "none"],
      [slugOf("series | first_post"), "p01"],
      [slugOf("series | last_post"), "p03"],
    ],
    { posts, series: { posts } },
  );
});

describe("colours", () => {
  renders("oqo", [
    ["{{ '#000' | color_lighten: 40 }} {{ '#888' | color_darken: 100 }}", "#666666 #000000"],
    ["{{ '#bf4040' | color_saturate: 100 }} {{ '#00ff00' | color_desaturate: 100 }}", "#ff0000 #808080"],
    ["{{ '#ff0' | color_mix: 'rgb(0, 255, 255)' }}", "#80ff80"],
    [
      "{{ '#ff0' | color_brightness }} {{ '#ff0' | color_brightness_class }} {{ '#ff0' | color_contrast }}",
      "226 light #000000",
    ],
    ["{{ '#f0f' | color_to_hsl }} {{ '#f0f' | color_to_rgba }}", "hsl(300, 100%, 50%) rgba(255, 0, 255, 1)"],
  ]);
  refuses("oqo", [["{{ 'reddish' | color_lighten: 5 }}", "bad_value", "not a colour"]]);

  test("every colour survives a trip through HSL", () => {
    const channel = fc.integer({ min: 0, max: 255 });
    const trip = (color) => void expect(hexOf(fromHsl(toHsl(color)))).toBe(hexOf(color));
    fc.assert(fc.property(fc.tuple(channel, channel, channel), trip), { seed: 8, numRuns: 500 });
  });
});

describe("text and dates", () => {
  renders(
    "oqo",
    [
      [
        "{{ 2 | pluralize: 'story' }}, {{ 1 | pluralize_word: 'story' }}, {{ 2 | pluralize: 'ox', 'oxen' }}",
        "2 stories, story, 2 oxen",
      ],
      ["{{ '<style>a{}</style><p>One</p><p>two three</p>' | excerpt: 8, '>' }}", "One two>"],
      [
        "{{ 'big NEWS' | titlecase }}; {{ 'big NEWS' | sentencecase }}; {{ 'Big, Nëws' | parameterize }}",
        "Big News; Big news; big-news",
      ],
      ["{{ 'C++ or c++' | highlight: 'c++', 'em' }}", "<em>C++</em> or <em>c++</em>"],
      ["{{ 'a b c' | truncate_words: 2 }}", "a b..."],
      [
        "{{ at | date_format: 'short' }}; {{ at | date_format }}; {{ at | date_format: 'month' }}",
        "Feb 27; February 27, 2026; February 2026",
      ],
      ["{{ at | date_format: 'full' }}", "Friday, February 27, 2026 at 04:05 PM"],
      [
        "{{ at | date_format: 'iso' }} {{ at | date_format: 'time' }} {{ at | date_format: 'time_24' }}",
        "2026-02-27 04:05 PM 16:05",
      ],
      [
        "{{ at | date_format: 'datetime' }}; {{ at | date_format: 'rss' }}",
        "2026-02-27 16:05; Fri, 27 Feb 2026 16:05:00 +0000",
      ],
      ["{{ at | date_format: 'year' }} {{ at | date_format: 'day' }} {{ at | date_format: '%j' }}", "2026 27 058"],
      [
        "{{ at | time_ago }}, {{ 'now' | time_ago }}, {{ '2026-03-04 09:35' | time_ago }}",
        "5 days ago, just now, in 5 minutes",
      ],
      [
        "{{ at | relative_date }}, {{ 'now' | relative_date }}, {{ '2026-01-02' | relative_date }}",
        "5 days ago, Today, January 2, 2026",
      ],
      ["{% if at | past? %}over{% endif %}{% if at | future? %}ahead{% endif %}", "over"],
      ["{{ at | month_name }} {{ at | year }}", "February 2026"],
    ],
    { at: "2026-02-27T16:05:00Z" },
  );
});

describe("settings", () => {
  renders(
    "oqo",
    [
      ["{{ link | link_href }} {{ link | link_text }} {{ link | link_target }}", "/go Go _self"],
      ["{% if popup | opens_new_window %}new{% endif %}{% if link | opens_new_window %}?{% endif %}", "new"],
      [
        "{{ flag | true? }} {{ flag | false? }} {{ absent | true? }} {{ flag | setting_value }}",
        "false true false false",
      ],
      ["{{ 'a' | add_class: ' ', 'b' }}", "a b"],
      ["[{{ link | if_true: 'on' }}|{{ absent | if_true: 'on' }}]", "[on|]"],
      ["{{ 'a' | append_if: link, '!' }}{{ 'b' | append_if: absent, '!' }}", "a!b"],
      [
        "{{ '#000' | color_to_rgba: 0.5 | gradient_overlay: '#fff' }}",
        "background: linear-gradient(rgba(0, 0, 0, 0.5), #ffffff);",
      ],
    ],
    { link: { url: "/go", text: "Go" }, popup: { url: "/go", target: "_blank" }, flag: { value: "false" } },
  );
});
