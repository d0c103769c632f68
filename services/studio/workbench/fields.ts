import { type Document, isScalar, type Scalar } from "yaml";
import type { Channel } from "../api/types.js";
import { humanize } from "../format/text.js";
import { STARTER_GREETING, STARTER_SENDER } from "../templates/starter.js";
import { type KeyPath, leavesAt } from "./manifest.js";

interface FieldSpec {
  key: string;
  label?: string;
  multiline?: boolean;
  /** Words for the reader, which may name their fields. */
  prose?: boolean;
  /** Shown only when it has a value, or when all fields are asked for. */
  rare?: boolean;
  /** Holds a map, which the form can edit but not start. */
  nested?: boolean;
}

const BODY = { key: "body", multiline: true, prose: true };
const LINK = { key: "url", label: "Opens" };
const IMAGE = { key: "image", rare: true };
const DATA = { key: "data", nested: true };
const HEADERS = { key: "headers", nested: true };
const rare = (key: string): FieldSpec => ({ key, rare: true });
const prose = (key: string): FieldSpec => ({ key, prose: true });

const FIELDS: Record<Channel, FieldSpec[]> = {
  email: [{ key: "from" }, prose("subject"), prose("preheader"), ...["reply_to", "cc", "bcc"].map(rare), HEADERS],
  sms: [BODY, { key: "sender" }, { key: "media_url", label: "Media URL" }],
  push: [prose("title"), rare("subtitle"), BODY, LINK, IMAGE, rare("badge"), rare("sound"), DATA],
  in_app: [prose("title"), BODY, LINK, IMAGE, DATA],
  webhook: [{ key: "url", label: "URL" }, { ...BODY, prose: false }, HEADERS],
};

/** What a channel holds when it is first added. */
export const STARTER_FIELDS: Record<Channel, object> = {
  email: { from: STARTER_SENDER, subject: STARTER_GREETING },
  sms: { body: STARTER_GREETING },
  push: { title: STARTER_GREETING },
  in_app: { body: STARTER_GREETING },
  webhook: { body: { greeting: STARTER_GREETING } },
};

export interface Field extends Pick<FieldSpec, "multiline" | "prose" | "rare"> {
  label: string;
  path: KeyPath;
  /** Absent while template.yaml has no such key. */
  node?: Scalar;
  /** In a translation: the default language's text, which stands in for an empty field. */
  inherited?: string;
  /** Whether emptying it removes its key. A key inside a map stays, since the form could not bring it back. */
  removable: boolean;
}

export function sectionPath(channel: Channel, locale: string): KeyPath {
  return locale ? ["locales", locale, channel] : [channel];
}

/** The form for one channel in one language. "" is the default language. */
export function fieldsOf(manifest: Document, channel: Channel, locale: string): Field[] {
  return FIELDS[channel].flatMap(({ key, label = humanize(key), nested, ...look }): Field[] => {
    const path = [...sectionPath(channel, locale), key];
    const node = manifest.getIn(path, true);
    if (node === undefined || isScalar(node)) {
      const inherited = locale ? manifest.getIn([channel, key]) : undefined;
      const field = { ...look, label, path, node, removable: true };
      return nested ? [] : [{ ...field, inherited: typeof inherited === "string" ? inherited : undefined }];
    }
    return leavesAt(manifest, path).map((leaf) => ({
      ...leaf,
      label: `${label} ${leaf.path.slice(path.length).join(".")}`,
      removable: false,
    }));
  });
}
