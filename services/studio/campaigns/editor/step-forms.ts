import {
  Braces,
  CalendarClock,
  Clock,
  Filter,
  GitBranch,
  Hourglass,
  Layers,
  type LucideIcon,
  Send,
  Shuffle,
  UserPen,
  Webhook,
  Zap,
} from "lucide-react";
import type { Attributes } from "../../api/types.js";
import { formatValue } from "../../format/text.js";
import type { Choice } from "../../ui/choice.js";
import type { Tone } from "../../ui/tone.js";
import type { KeyPath } from "../../workbench/manifest.js";
import { conditionInWords } from "./conditions.js";
import { listOf, valueAt } from "./document.js";

export interface FieldForm {
  path: KeyPath;
  label: string;
  type:
    | "text"
    | "number"
    | "event"
    | "duration"
    | "condition"
    | "template"
    | "channels"
    | "switch"
    | "liquid"
    | "values"
    | "choice"
    | "attribute"
    | "segment"
    | "audience"
    | "schedule"
    | "time"
    | "zone";
  hint?: string;
  optional?: boolean;
  /** What a switch writes when it is on. */
  on?: unknown;
  /** A condition that is about an event that has just come. */
  readsAwaited?: boolean;
  /** What its Liquid can read besides the journey's data. */
  alsoReads?: "secrets" | "response";
  choices?: Choice[];
  /** What one row of its values is called. */
  item?: string;
  /** Values that stay text, even where they look like numbers. */
  textOnly?: boolean;
}

export interface FieldProps {
  field: FieldForm;
  /** All that the form edits. */
  whole: Attributes;
  value: unknown;
  onChange: (value: unknown) => void;
}

/** How the editor shows one kind of step. */
export interface StepForm {
  name: string;
  about?: string;
  icon: LucideIcon;
  tone: Tone;
  fresh?: () => Attributes;
  /** Why a campaign with this kind of trigger cannot have it. */
  notAfter?: Record<string, string>;
  title(step: Attributes): string;
  fields(step: Attributes): FieldForm[];
  /** The label of each of its arms. */
  arms?(step: Attributes): string[];
  /** Its arms, with one more. */
  addArm?(arms: Attributes[]): Attributes[];
}

const text = (step: Attributes, ...path: KeyPath): string => formatValue(valueAt(step, path));
const keysOf = (step: Attributes, ...path: KeyPath): string => Object.keys(valueAt(step, path) ?? {}).join(", ");
const plain = (liquid: string): string =>
  liquid.replace(/^\{\{\s*([\w.]+)\s*\}\}$/, (_, key: string) => conditionInWords(key).replace(/ is set$/, ""));

const NEEDS_PERSON = { webhook: "Not here: a webhook's journey is about no one" };
const METHODS = [
  { value: "", label: "GET, or POST if it has a body" },
  ...["GET", "POST", "PUT", "PATCH", "DELETE"].map((method) => ({ value: method, label: method })),
];

/** Who a step is about. Either name is enough, so filling in one puts the other away. */
function personFields(step: Attributes, key: string): FieldForm[] {
  const [email, id] = [text(step, key, "email"), text(step, key, "id")];
  const hint = "Leave these empty for the person on this journey.";
  const fields: (FieldForm | false)[] = [
    (email !== "" || id === "") && {
      path: [key, "email"],
      label: "For the person with the email",
      type: "liquid",
      optional: true,
    },
    (id !== "" || email === "") && {
      path: [key, "id"],
      label: "For the person with the id",
      type: "liquid",
      optional: true,
      hint: id ? undefined : hint,
    },
  ];
  return fields.filter((field) => field !== false);
}

export const STEP_FORMS: Record<string, StepForm> = {
  send: {
    name: "Send a message",
    about: "One of your templates, on some or all of its channels",
    icon: Send,
    tone: "good",
    fresh: () => ({ send: "" }),
    notAfter: NEEDS_PERSON,
    title(step) {
      const channels = Array.isArray(step.channels)
        ? ` by ${step.channels.join(step.fallback ? ", or else " : " and ")}`
        : "";
      return `Send ${text(step, "send")}${channels}`;
    },
    fields: ({ channels, fallback }) => [
      { path: ["send"], label: "Template", type: "template" },
      { path: ["channels"], label: "Channels", type: "channels" },
      ...(fallback || listOf(channels).length > 1
        ? [
            {
              path: ["fallback"],
              label: "Only the first that reaches them, in the order ticked",
              type: "switch",
              on: true,
            } as const,
          ]
        : []),
    ],
  },
  wait: {
    name: "Wait",
    about: "For some minutes, hours or days",
    icon: Clock,
    tone: "neutral",
    fresh: () => ({ wait: "2 days" }),
    title: (step) => `Wait ${text(step, "wait")}`,
    fields: () => [{ path: ["wait"], label: "How long", type: "duration" }],
  },
  wait_for: {
    name: "Wait for an event",
    about: "Such as a purchase, for a time at most",
    icon: Hourglass,
    tone: "neutral",
    fresh: () => ({ wait_for: { event: "", timeout: "2 days" } }),
    notAfter: NEEDS_PERSON,
    title(step) {
      const [timeout, condition] = [text(step, "wait_for", "timeout"), text(step, "wait_for", "if")];
      return `Wait ${timeout && `up to ${timeout} `}for ${text(step, "wait_for", "event")}${condition && `, where ${conditionInWords(condition)}`}`;
    },
    fields: () => [
      { path: ["wait_for", "event"], label: "Event", type: "event" },
      { path: ["wait_for", "timeout"], label: "Go on without it after", type: "duration", optional: true },
      {
        path: ["wait_for", "as"],
        label: "Remember it as",
        type: "text",
        optional: true,
        hint: "One word, such as order. A branch can then ask if the journey's order is set.",
      },
      { path: ["wait_for", "if"], label: "It counts only if", type: "condition", optional: true, readsAwaited: true },
    ],
  },
  wait_until: {
    name: "Wait until a date",
    about: "One from the person or the event, or some days before",
    icon: CalendarClock,
    tone: "neutral",
    fresh: () => ({ wait_until: "" }),
    title: (step) =>
      `Wait until ${step.minus ? `${text(step, "minus")} before ` : ""}${plain(text(step, "wait_until"))}`,
    fields: () => [
      {
        path: ["wait_until"],
        label: "Date",
        type: "liquid",
        hint: "Type one, such as 2027-03-01 09:00, or insert one from the person or the event.",
      },
      { path: ["minus"], label: "This long before it", type: "duration", optional: true },
      { path: ["late"], label: "If that has passed, skip to the next wait", type: "switch", on: "skip" },
    ],
  },
  stop_unless: {
    name: "Go on only if",
    about: "Everyone else stops here",
    icon: Filter,
    tone: "warn",
    fresh: () => ({ stop_unless: "" }),
    title: (step) => `Go on only if ${conditionInWords(text(step, "stop_unless"))}`,
    fields: () => [{ path: ["stop_unless"], label: "Condition", type: "condition" }],
  },
  branch: {
    name: "Branch",
    about: "Different steps for different people",
    icon: GitBranch,
    tone: "accent",
    fresh: () => ({ branch: [{ if: "", steps: [] }, { steps: [] }] }),
    title: () => "Branch",
    fields: ({ branch }) =>
      listOf(branch).map((_, place, all) => {
        const isLast = place === all.length - 1;
        const hint = isLast ? "With no condition, it takes everyone else." : undefined;
        return { path: ["branch", place, "if"], label: `Path ${place + 1}`, type: "condition", optional: isLast, hint };
      }),
    arms: ({ branch }) =>
      listOf(branch).map((arm) => (arm.if ? `If ${conditionInWords(text(arm, "if"))}` : "Everyone else")),
    addArm: (arms) => arms.toSpliced(arms.at(-1)?.if === undefined ? -1 : arms.length, 0, { if: "", steps: [] }),
  },
  split: {
    name: "Split",
    about: "By percent, to compare two messages or hold some people out",
    icon: Shuffle,
    tone: "accent",
    fresh: () => ({ split: ["A", "B"].map((name) => ({ name, percent: 50, steps: [] })) }),
    title: () => "Split",
    fields: ({ split }) =>
      listOf(split).flatMap((_, place): FieldForm[] => [
        { path: ["split", place, "name"], label: `Name of path ${place + 1}`, type: "text" },
        { path: ["split", place, "percent"], label: `Percent on path ${place + 1}`, type: "number" },
      ]),
    arms: ({ split }) => listOf(split).map((arm) => `${text(arm, "name")} · ${text(arm, "percent")}%`),
    addArm: (arms) => [...arms, { name: "", percent: 0, steps: [] }],
  },
  digest: {
    name: "Gather into a digest",
    about: "Many triggers make one message",
    icon: Layers,
    tone: "neutral",
    fresh: () => ({ digest: { for: "1 hour" } }),
    notAfter: NEEDS_PERSON,
    title: (step) => `Gather triggers for ${text(step, "digest", "for")}`,
    fields: () => [
      {
        path: ["digest", "for"],
        label: "Gather for",
        type: "duration",
        hint: "A template lists them from journey.events.",
      },
      {
        path: ["digest", "key"],
        label: "Make one digest for each",
        type: "liquid",
        optional: true,
        hint: "Insert data such as the event's thread.",
      },
    ],
  },
  set: {
    name: "Remember",
    about: "Keep a value for this journey's later steps and messages",
    icon: Braces,
    tone: "neutral",
    fresh: () => ({ set: {} }),
    title: (step) => `Remember ${keysOf(step, "set")}`,
    fields: () => [{ path: ["set"], label: "Values", type: "values", hint: "Later steps read each as the journey's." }],
  },
  update_person: {
    name: "Update the person",
    about: "Change attributes in their profile",
    icon: UserPen,
    tone: "neutral",
    fresh: () => ({ update_person: { attributes: {} } }),
    title: (step) => `Update the person's ${keysOf(step, "update_person", "attributes")}`,
    fields: (step) => [
      { path: ["update_person", "attributes"], label: "Attributes", type: "values", item: "attribute" },
      ...personFields(step, "update_person"),
    ],
  },
  webhook: {
    name: "Call a webhook",
    about: "Tell another tool, or fetch data from it",
    icon: Webhook,
    tone: "neutral",
    fresh: () => ({ webhook: { url: "" } }),
    title: (step) => `Call ${URL.parse(text(step, "webhook", "url"))?.host ?? "a webhook"}`,
    fields(step) {
      const values = { type: "values", optional: true } as const;
      const isRead = keysOf(step, "webhook", "set") !== "" || text(step, "webhook", "sample") !== "";
      return [
        { path: ["webhook", "url"], label: "URL", type: "liquid", alsoReads: "secrets" },
        { path: ["webhook", "method"], label: "Method", type: "choice", optional: true, choices: METHODS },
        {
          ...values,
          path: ["webhook", "headers"],
          label: "Headers",
          item: "header",
          textOnly: true,
          alsoReads: "secrets",
          hint: "Insert a token as a secret, since every teammate can read this.",
        },
        {
          ...values,
          path: ["webhook", "body"],
          label: "Body",
          item: "field",
          alsoReads: "secrets",
          hint: "It is sent as JSON.",
        },
        { ...values, path: ["webhook", "set"], label: "Remember from the answer", alsoReads: "response" },
        ...(isRead
          ? [{ ...values, path: ["webhook", "sample"], label: "The answer in a simulation", item: "sample" }]
          : []),
      ];
    },
  },
  emit: {
    name: "Emit an event",
    about: "It can start another campaign",
    icon: Zap,
    tone: "neutral",
    fresh: () => ({ emit: { event: "" } }),
    notAfter: { event: "Not here: an event starts this campaign, so it could loop" },
    title: (step) => `Emit the event ${text(step, "emit", "event")}`,
    fields: (step) => [
      { path: ["emit", "event"], label: "Event", type: "event" },
      { path: ["emit", "data"], label: "Its data", type: "values", optional: true },
      ...personFields(step, "emit"),
    ],
  },
};

const UNKNOWN: StepForm = {
  name: "Step",
  icon: Braces,
  tone: "bad",
  title: () => "Not a known step",
  fields: () => [],
};

export function formOf(step: Attributes): { key: string; form: StepForm } {
  const [key, form] = Object.entries(STEP_FORMS).find(([name]) => name in step) ?? ["", UNKNOWN];
  return { key, form };
}
