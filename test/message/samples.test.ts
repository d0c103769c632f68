import { expect, test } from "vitest";
import { checkTemplate } from "../../shared/message/check.js";
import { samplesOf } from "../../shared/message/samples.js";
import { listTemplateNames, readTemplateSource } from "../../shared/message/source.js";
import { compiled, OPTIONS, render } from "./helpers.js";

test.each(await listTemplateNames("templates"))(
  "the sample %s has three channels and nothing to warn of",
  async (name) => {
    const source = await readTemplateSource("templates", name);
    expect((await checkTemplate(source, OPTIONS)).problems).toEqual([]);
    expect((await compiled(source)).channels).toEqual(["email", "sms", "push"]);
  },
);

test("the receipt adds up", async () => {
  const source = await readTemplateSource("templates", "order-receipt");
  const { text } = await render(source, samplesOf(source).default);
  expect(text).toContain("2 × $18.50 $37.00");
  expect(text).toContain("Subtotal $83.90\nDelivery Free\nTotal $83.90");
});
