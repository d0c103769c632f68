import { createHash } from "node:crypto";
import { z } from "zod";
import { recipientKey } from "../../../audience/recipient-key.js";
import { stepKind } from "./kind.js";
import { name } from "./values.js";

export const split = stepKind({
  keys: (steps) => ({
    split: z
      .array(
        z.strictObject({ name, percent: z.number().min(0, "must be 0 to 100").max(100, "must be 0 to 100"), steps }),
      )
      .min(2, "must have two or more arms")
      .describe("Each person takes one arm, and always the same one"),
  }),
  compile({ split: arms }, { campaign, fields, at, ordinalOf }) {
    const names = arms.map((arm) => arm.name);
    const repeated = names.findIndex((one, index) => names.indexOf(one) < index);
    if (repeated >= 0)
      fields.refuse([...at, "split", repeated, "name"], `Two arms are called ${names[repeated]}`, "Rename one.");

    let total = 0;
    const bounds = arms.map(({ percent }) => (total += percent));
    if (Math.abs(total - 100) > 1e-9) {
      const hint = "Make them add up to 100. An arm with steps: [] does nothing.";
      fields.refuse([...at, "split"], `The arms' percents add up to ${Number(total.toFixed(6))}`, hint);
    }

    // Neither its place in the file nor its percents, so that an edit moves as few people as it can.
    const salt = JSON.stringify([campaign.name, names, ordinalOf(JSON.stringify(names))]);
    return {
      action: { type: "split" },
      summary: `Split between ${names.join(" and ")}`,
      arms: arms.map((arm, index) => ({
        name: arm.name,
        label: `${arm.name} (${arm.percent}%)`,
        at: [...at, "split", index],
        steps: arm.steps,
      })),
      take(journey) {
        const who = recipientKey(journey.person.customer) ?? journey.stored.nonce ?? journey.stored.id;
        const draw = (createHash("sha256").update(`${salt} ${who}`).digest().readUIntBE(0, 6) / 2 ** 48) * total;
        journey.takeArm(bounds.findIndex((bound) => draw < bound));
      },
    };
  },
});
