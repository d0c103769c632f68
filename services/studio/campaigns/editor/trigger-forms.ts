import type { Attributes } from "../../api/types.js";
import { formatValue } from "../../format/text.js";
import { valueAt } from "./document.js";
import { scheduleInWords } from "./schedule.js";
import type { FieldForm } from "./step-forms.js";

/** Reads a key of the trigger as text. */
type Read = (key: string) => string;

/** How the editor shows one kind of trigger. */
interface TriggerForm {
  label: string;
  /** The campaign's `trigger` and `audience`, when this kind is chosen. */
  fresh: Attributes;
  title(of: Read): string;
  fields(of: Read): FieldForm[];
}

const field = (key: string, label: string, type: FieldForm["type"], more?: Partial<FieldForm>): FieldForm => ({
  path: ["trigger", key],
  label,
  type,
  ...more,
});

const AUDIENCE: FieldForm = { path: ["audience"], label: "For", type: "audience" };
const OBJECT_HINT = { hint: "Such as account or course." };
const CHANGED = field("changed", "Only when this attribute changes", "text", { optional: true });
const RELATIONSHIP_CHANGES = [
  { value: "", label: "Added" },
  { value: "changed", label: "Changed" },
  { value: "removed", label: "Removed" },
];

export const TRIGGER_FORMS: Record<string, TriggerForm> = {
  event: {
    label: "Someone does something",
    fresh: { trigger: { event: "" } },
    title: (of) => `On the event ${of("event")}`,
    fields: () => [field("event", "Event", "event", { hint: "As your application reports it, such as signed_up." })],
  },
  segment: {
    label: "Someone enters or leaves a segment",
    fresh: { trigger: { segment: "" } },
    title: (of) => `When someone ${of("on") === "left" ? "leaves" : "enters"} ${of("segment")}`,
    fields: () => [field("segment", "Segment", "segment"), field("on", "When they leave it", "switch", { on: "left" })],
  },
  date: {
    label: "A date in their profile comes",
    fresh: { trigger: { date: "" } },
    title(of) {
      const lead = of("minus") ? `${of("minus")} before` : of("plus") ? `${of("plus")} after` : "On";
      const rest = `${of("at") && ` at ${of("at")}`}${of("yearly") === "true" ? ", each year" : ""}`;
      return `${lead} the person's ${of("date").replaceAll("_", " ")}${rest}`;
    },
    fields: (of) => [
      field("date", "Attribute", "attribute", { hint: "Such as birthday or renews_at." }),
      ...(of("plus") && !of("minus") ? [] : [field("minus", "This long before it", "duration", { optional: true })]),
      ...(of("minus") && !of("plus") ? [] : [field("plus", "This long after it", "duration", { optional: true })]),
      field("at", "Time of day", "time", { optional: true, hint: "In the person's own zone." }),
      field("yearly", "Every year", "switch", { on: true }),
    ],
  },
  schedule: {
    label: "A schedule comes round",
    fresh: { trigger: { schedule: "0 9 * * MON" }, audience: "" },
    title: (of) => scheduleInWords(of("schedule")),
    fields: () => [
      field("schedule", "When", "schedule"),
      field("timezone", "Time zone", "zone", { optional: true, hint: "If this is empty, the project's." }),
      AUDIENCE,
    ],
  },
  object: {
    label: "Their account, or another object, changes",
    fresh: { trigger: { object: "" } },
    title: (of) => `When their ${of("object")}${of("changed") && `'s ${of("changed")}`} changes`,
    fields: () => [field("object", "Type of object", "text", OBJECT_HINT), CHANGED],
  },
  relationship: {
    label: "Someone joins or leaves an object",
    fresh: { trigger: { relationship: "" } },
    title: (of) =>
      `When a relationship to ${of("relationship")} is ${of("on") || (of("changed") ? "changed" : "added")}`,
    fields: (of) => [
      field("relationship", "Type of object", "text", OBJECT_HINT),
      ...(of("changed")
        ? []
        : [field("on", "Their relationship is", "choice", { optional: true, choices: RELATIONSHIP_CHANGES })]),
      ...(of("on") === "changed" || of("changed") ? [CHANGED] : []),
    ],
  },
  broadcast: {
    label: "Your application starts a broadcast",
    fresh: { trigger: "broadcast" },
    title: () => "When you broadcast it",
    fields: () => [{ ...AUDIENCE, optional: true }],
  },
  webhook: {
    label: "Another tool calls a webhook",
    fresh: { trigger: "webhook" },
    title: () => "When a webhook comes in",
    fields: () => [],
  },
};

/** Empty if it is of no known kind. */
export function triggerKindOf({ trigger }: Attributes): string {
  return Object.keys(TRIGGER_FORMS).find((key) => trigger === key || valueAt(trigger, [key]) !== undefined) ?? "";
}

const readerOf =
  ({ trigger }: Attributes): Read =>
  (key) =>
    formatValue(valueAt(trigger, [key]));

export function triggerFields(campaign: Attributes): FieldForm[] {
  return TRIGGER_FORMS[triggerKindOf(campaign)]?.fields(readerOf(campaign)) ?? [];
}

export function triggerInWords(campaign: Attributes): string {
  return TRIGGER_FORMS[triggerKindOf(campaign)]?.title(readerOf(campaign)) ?? "Choose a trigger";
}
