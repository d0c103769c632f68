import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { refuses, render, renders } from "./support.js";

const data = {
  step2: { Body: { day: "2026/11/30", "odd-key$": 5 } },
  "step1:Body": { id: 9 },
  rows: ["a", "b"],
  binary: gzipSync(Buffer.from([255, 0, 1])).toString("base64"),
};

renders(
  "extension-kit",
  [
    ['{{ step1:Body.id }} {{ step2.Body["odd-key$"] }}', "9 5"],
    ['{{ string.capitalizewords "two words" }} {{ "a b" | string.split " " | last }}', "Two Words b"],
    ['{{ [5, 6] | array.add 7 | join: "," }}', "5,6,7"],
    [
      "{{ all = [] }}{% for row in rows %}{{ all = all | array.add_range [ row, 0 ] }}{% endfor %}{{ all | join '' }}",
      "a0b0",
    ],
    ['{{ ["  ", " x "] | array_strip | join "|" }} {{ [" y "] | array.each @string.strip | first }}', "|x y"],
    ['{{ step2 | object.has_key "Body" }} {{ step2 | object.has_key "toString" }}', "true false"],
    ['{{ "a b" | html.url_encode }} {{ 3 | at_most: (-1.5) }}', "a%20b -1.5"],
    ["{{ date.parse step2.Body.day | date.add_months 3 | date.to_string '%d %b %Y' }}", "28 Feb 2027"],
    ["{% assign d = date.now | date.add_days (-4) %}{{ date.parse d | date.to_string '%A' 'it' }}", "sabato"],
    ['{{ "a👍🏽c" | regex.split "" | size }} {{ "a, b;c" | regex.split "[,;] ?" | join "" }}', "3 abc"],
    ['{{ size_in_bytes "€1" }} {{ rows | size_in_bytes }}', "4 9"],
    ["{{ unzip binary }}", "/wAB"],
  ],
  data,
);

test("zip makes gzip that other tools can read", () => {
  const packed = render("extension-kit", "{{ zip text }}", { text: "thé ".repeat(50) });
  expect(gunzipSync(Buffer.from(packed, "base64")).toString()).toBe("thé ".repeat(50));
});

test("a pattern that would backtrack for ever is answered", () => {
  expect(render("extension-kit", '{{ text | regex.split "(a+)+b" | size }}', { text: "a".repeat(200) })).toBe("1");
});

refuses(
  "extension-kit",
  [
    ["{{ unzip bomb }}", "limit_exceeded", "grows past"],
    ['{{ unzip "plain" }}', "bad_value", "not gzip"],
    ['{{ "a" | regex.split "(?=a)" | size }}', "bad_value", "look-arounds"],
    ['{{ long | regex.split "(a|b){500}c" | size }}', "limit_exceeded", "steps"],
    ['{{ [1] | array.each "abs | plus: 1" | size }}', "bad_value", "name of a function"],
  ],
  { bomb: gzipSync(Buffer.alloc(6_000_000)).toString("base64"), long: "ab".repeat(5000) },
);
