import { defineTag, type Context, type TagDefinition } from "../liquid/definitions.js";
import { escapeHtml } from "../liquid/escaping/encoders.js";
import { BadValue } from "../liquid/problems.js";
import { imageTag } from "./image-tag.js";
import { skipTag } from "./skip.js";
import type { MessageLinks, RenderInput } from "./types.js";

/** The tags that give a person a way out. */
export const UNSUBSCRIBE_TAGS = ["unsubscribe", "unsubscribe_url", "manage_subscription_preferences_url"];
export const MESSAGE_TAGS = [...UNSUBSCRIBE_TAGS, "view_in_browser_url", "subscription_topic_name"];

/** The tags that only make sense in a message. In plain text, `unsubscribe` prints its label and the URL. */
export function messageTags(topicName: string | undefined, isHtml: boolean): Record<string, TagDefinition> {
  const urlTag = (name: keyof MessageLinks): TagDefinition => defineTag({ run: (_, context) => link(context, name) });
  return {
    skip: skipTag,
    unsubscribe_url: urlTag("unsubscribe"),
    manage_subscription_preferences_url: urlTag("preferences"),
    view_in_browser_url: urlTag("viewInBrowser"),
    image_url: imageTag((context) => link(context, "images")),
    subscription_topic_name: defineTag({
      // Customer.io's templates name a language. A topic has one name here.
      parameters: [{ name: "lang", type: "text", optional: true, keyword: true }],
      rewrite: (args) => args.replace(/\blang\s*=/, "lang:"),
      run: () => topicName ?? "",
    }),
    unsubscribe: defineTag({
      parameters: [{ name: "label", type: "text", default: "Unsubscribe" }],
      markup: isHtml ? "makes" : undefined,
      run([label], context) {
        const url = link(context, "unsubscribe");
        return isHtml ? `<a href="${escapeHtml(url)}">${label}</a>` : `${label}: ${url}`;
      },
    }),
  };
}

function link(context: Context, name: keyof MessageLinks): string {
  const links = (context.dialectOptions.messageLinks as RenderInput["links"])();
  if (links) return links[name];
  throw new BadValue("needs the project's public URL", {
    hint: "Set DEARLY_PUBLIC_URL to the address at which people can reach this server.",
  });
}
