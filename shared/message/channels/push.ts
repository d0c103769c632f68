import type { LiveActivity, PushMessage } from "../../core/messages.js";
import type { FieldCompiler } from "../fields/compiler.js";
import { appUrl, count, instant, oneLine, quoted, required, tooLarge, trimmed, webUrl } from "../fields/readers.js";
import { absent, Refusal, type Field, type Reader } from "../fields/run.js";
import { jsonBytes, objectField } from "../fields/structures.js";
import type { Manifest } from "../manifest.js";

type PushSetting = NonNullable<Manifest["push"]>;

/** The least that a push service takes: Web Push's 4,096 bytes, less its encryption. */
export const MAX_PUSH_BYTES = 3993;
/** What a provider adds around the fields: Apple's `aps` and `alert`, flags, and the delivery's id. */
const ENVELOPE_BYTES = 128;

const NO_TEXT = new Refusal(
  "bad_value",
  "has a blank title and body",
  "Give one of them a fallback that is not empty.",
);
const CANNOT_START = new Refusal("bad_value", "needs attributes_type, attributes, and a title or body to start");

export function compilePush(compiler: FieldCompiler, setting: PushSetting): Field<PushMessage> {
  const title = compiler.field(["title"], setting.title, oneLine);
  const subtitle = compiler.field(["subtitle"], setting.subtitle, oneLine);
  const body = compiler.field(["body"], setting.body, trimmed, { escape: "text" });
  const image = compiler.field(["image"], setting.image, webUrl, { escape: "url" });
  const url = compiler.field(["url"], setting.url, appUrl, { escape: "url" });
  const badge = compiler.field(["badge"], setting.badge, count);
  const sound = compiler.field(["sound"], setting.sound, oneLine);
  const data = objectField(compiler, ["data"], setting.data);
  const liveActivity = compileLiveActivity(compiler, setting.live_activity);
  const refuse = compiler.refuser([]);
  const refuseActivity = compiler.refuser(["live_activity"]);

  const showsText = setting.title !== undefined || setting.body !== undefined;
  if (!showsText && !setting.data && !setting.live_activity && setting.badge === undefined) {
    const message = "push needs a title, a body, a badge, data or a live_activity";
    compiler.report(undefined, { code: "invalid_value", message, ...compiler.placeOf([]) });
  }

  return (run) => {
    const message: PushMessage = {
      channel: "push",
      title: title(run),
      subtitle: subtitle(run),
      body: body(run),
      image: image(run),
      url: url(run),
      badge: badge(run),
      sound: sound(run),
      data: data(run),
      liveActivity: liveActivity(run),
    };
    if (run.problems.length > 0) return undefined;

    const hasText = message.title !== undefined || message.body !== undefined;
    if (showsText && !hasText) return refuse(run, NO_TEXT);
    const activity = message.liveActivity;
    if (activity?.event === "start" && !(activity.attributesType && activity.attributes && hasText)) {
      return refuseActivity(run, CANNOT_START);
    }
    const bytes = pushBytes(message);
    return bytes > MAX_PUSH_BYTES ? refuse(run, tooLarge(bytes, MAX_PUSH_BYTES, "bytes")) : message;
  };
}

/** The size of the payload at the provider that needs the most room. FCM takes only text, so it quotes nested data. */
export function pushBytes({ channel: _, data, liveActivity, ...fields }: PushMessage): number {
  const asText = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));
  const flatData = data && Object.fromEntries(Object.entries(data).map(([key, value]) => [key, asText(value)]));
  const activity = liveActivity && { ...liveActivity, token: undefined };
  return ENVELOPE_BYTES + jsonBytes({ ...fields, data: flatData, activity });
}

const activityEvent: Reader<LiveActivity["event"]> = (text) => {
  const event = text.trim();
  if (event === "start" || event === "update" || event === "end") return event;
  return new Refusal("bad_value", `must be start, update or end, and is ${quoted(event)}`);
};

function compileLiveActivity(compiler: FieldCompiler, setting: PushSetting["live_activity"]): Field<LiveActivity> {
  if (!setting) return absent;
  const at = (key: string): string[] => ["live_activity", key];
  const event = compiler.field(at("event"), setting.event, activityEvent);
  const token = compiler.field(at("token"), setting.token, required(oneLine));
  const contentState = objectField(compiler, at("content_state"), setting.content_state);
  const attributesType = compiler.field(at("attributes_type"), setting.attributes_type, oneLine);
  const attributes = objectField(compiler, at("attributes"), setting.attributes);
  const staleDate = compiler.field(at("stale_date"), setting.stale_date, instant);
  const dismissalDate = compiler.field(at("dismissal_date"), setting.dismissal_date, instant);

  return (run) => ({
    event: event(run) ?? "update",
    token: token(run),
    contentState: contentState(run) ?? {},
    attributesType: attributesType(run),
    attributes: attributes(run),
    staleDate: staleDate(run),
    dismissalDate: dismissalDate(run),
  });
}
