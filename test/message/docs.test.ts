import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkTemplate } from "../../shared/message/check.js";
import { samplesOf } from "../../shared/message/samples.js";
import { OPTIONS, render } from "./helpers.js";

test("the manual's example gives the text part and the contract that it shows", async () => {
  const page = readFileSync("docs/reference/templates.md", "utf8");
  const blocks = [...page.matchAll(/(?:^`templates\/(\S+)`\n\n)?^```\w+\n([^]*?)\n```/gm)];
  const files = Object.fromEntries(blocks.filter(([, path]) => path).map(([, path, text]) => [path, text]));
  const [text, contract] = blocks.filter(([, path]) => !path).map((block) => block[2]);
  const source = { name: "booking", files };

  expect((await render(source, samplesOf(source).default)).text).toBe(text);
  expect(await checkTemplate(source, OPTIONS)).toMatchObject({ problems: [], contract: JSON.parse(contract) });
});
