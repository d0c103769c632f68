import { stepKind } from "./kind.js";
import { values } from "./values.js";

export const set = stepKind({
  keys: () => ({ set: values.describe("Journey attributes") }),
  compile({ set: written }, { fields, at }) {
    const read = fields.values([...at, "set"], written);
    const sets = Object.keys(written);
    return {
      action: { type: "set" },
      summary: `Set ${sets.join(", ")}`,
      sets,
      take: (journey) => journey.setAndGoOn(read),
    };
  },
});
