import fc from "fast-check";
import { SegmentedMessage } from "sms-segments-calculator";
import { describe, expect, test } from "vitest";
import { previewTemplate } from "../../shared/message/preview.js";
import { inputFromContext } from "../../shared/message/samples.js";
import { measureSms } from "../../shared/message/sms.js";
import { compiled, htmlSource, smsSource, sourceOf } from "./helpers.js";

const preview = async (source, context = {}) => previewTemplate(await compiled(source), inputFromContext(context));

describe("a preview", () => {
  test("shows the channels that render, and the problems of the rest", async () => {
    const source = sourceOf(
      {
        email: { from: '"Shop, Inc" <a@example.com>', subject: "Hi" },
        sms: { body: "{{ customer.name }}" },
        push: { title: "Hi" },
      },
      { "email.html": "<p>é</p>" },
    );
    expect(await preview(source)).toMatchObject({
      ok: false,
      messages: {
        email: { from: '"Shop, Inc" <a@example.com>', text: "é", bytes: 9 },
        push: { title: "Hi", bytes: 142 },
      },
      problems: [{ code: "missing_data", channel: "sms", field: "body", path: "customer.name" }],
    });
  });

  test("names the character that makes an SMS cost three segments", async () => {
    const { messages, warnings } = await preview(smsSource(`${"a".repeat(139)}’`));
    expect(messages.sms).toMatchObject({ encoding: "UCS-2", segments: 3, forced_by: "’" });
    expect(warnings).toMatchObject([{ code: "sms_ucs2", message: expect.stringContaining("’ (U+2019)") }]);
  });

  test.each([
    ["gmail_clipping", htmlSource("{{ trigger.text }}"), 90_000, 95_000],
    ["push_near_limit", sourceOf({ push: { body: "{{ trigger.text }}" } }), 3000, 3700],
  ])("warns of %s", async (code, source, fine, near) => {
    const warningsAt = async (length) => (await preview(source, { trigger: { text: "a".repeat(length) } })).warnings;
    expect(await warningsAt(fine)).toEqual([]);
    expect(await warningsAt(near)).toMatchObject([{ code }]);
  });

  test("keeps an SMS in GSM-7 when a name's accent comes as a character of its own", async () => {
    const { messages } = await preview(smsSource("{{ customer.name }}"), { customer: { name: "Rene\u0301" } });
    expect(messages.sms).toMatchObject({ body: "Ren\u00e9", encoding: "GSM-7" });
  });

  test("warns of a time zone that does not exist", async () => {
    const { warnings } = await preview(smsSource("Hi"), { customer: { timezone: "Moon/Crater" } });
    expect(warnings).toMatchObject([{ code: "unknown_timezone" }]);
  });

  test("refuses a context whose root is not an object", () => {
    expect(() => inputFromContext({ customer: "Ada" })).toThrow('"customer" must be an object');
  });
});

test("SMS segments are counted as Twilio's calculator counts them", () => {
  const runs = fc.array(fc.tuple(fc.constantFrom(..."a é€{ñ`ç’中😀"), fc.integer({ min: 1, max: 160 })), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.property(runs, (all) => {
    const body = all.map(([character, times]) => character.repeat(times)).join("");
    const { encodingName, segmentsCount } = new SegmentedMessage(body);
    expect(measureSms(body)).toMatchObject({ encoding: encodingName, segments: segmentsCount });
  });
  fc.assert(property, { seed: 4, numRuns: 150 });
});
