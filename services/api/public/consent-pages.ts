import type { Project } from "../../../shared/config/project.js";
import { groupBy } from "../../../shared/core/lists.js";
import type { Channel } from "../../../shared/core/vocabulary.js";
import type { LinkSubject } from "../../../shared/pipeline/consent/links.js";
import type { Preference } from "../../../shared/pipeline/consent/preferences.js";
import { EVERY } from "../../../shared/pipeline/consent/records.js";
import { html, type Html, type Page } from "./page.js";

const CHANNEL_WORDS: Record<Channel, { name: string; messages: string }> = {
  email: { name: "Email", messages: "emails" },
  sms: { name: "Text messages", messages: "text messages" },
  push: { name: "Notifications", messages: "notifications" },
  in_app: { name: "In the app", messages: "messages in the app" },
  webhook: { name: "Other messages", messages: "messages" },
};

const STILL_SENT = html`<p>Messages about your account or your orders, such as receipts, will still reach you.</p>`;

/** The person whom a page is for, and the link that brought them. */
export interface Visit {
  project: Project;
  subject: LinkSubject;
  token: string;
}

export const BROKEN_LINK: Page = {
  title: "This link does not work",
  body: html`<p>Part of it may be missing. Please open it again from the message, or reply to the sender.</p>`,
};

export const MESSAGE_GONE: Page = {
  title: "This message is no longer available",
  body: html`<p>The copy in your inbox is the only one left.</p>`,
};

export const OUT_OF_ORDER: Page = {
  title: "Something went wrong",
  body: html`<p>Nothing was changed. Please try again in a few minutes.</p>`,
};

export function unsubscribePage(visit: Visit): Page {
  return {
    title: "Unsubscribe",
    body: html`<p>Stop ${whatStops(visit)}?</p>
      <form method="post"><button name="from" value="page">Unsubscribe</button></form>
      ${preferencesLink(visit, "Or choose what you get")}`,
  };
}

export function unsubscribedPage(visit: Visit): Page {
  return {
    title: "You are unsubscribed",
    body: html`<p>We have stopped ${whatStops(visit)}.</p>
      ${STILL_SENT} ${preferencesLink(visit, "Change what you get")}`,
  };
}

export function preferencesPage(visit: Visit, preferences: readonly Preference[], notice?: string): Page {
  const fieldsets = [...groupBy(preferences, ({ channel }) => channel)].map(
    ([channel, choices]) =>
      html`<fieldset>
        <legend>${CHANNEL_WORDS[channel].name}</legend>
        ${choices.map((preference) => checkbox(visit.project, preference))}
      </fieldset>`,
  );
  const address = maskedAddress(visit.subject);
  return {
    title: "Choose what you get",
    body: html`${notice && html`<p role="status">${notice}</p>`} ${address && html`<p>For ${address}</p>`}
      <form method="post">
        ${fieldsets}
        <button>Save</button>
        <button class="plain" name="leave" value="all">Unsubscribe from everything</button>
      </form>
      ${STILL_SENT}`,
  };
}

/** What a preference is called in the form. */
export function fieldOf({ channel, topic }: Preference): string {
  return `${channel}:${topic}`;
}

function checkbox(project: Project, preference: Preference): Html {
  const { channel, topic, subscribed } = preference;
  const field = fieldOf(preference);
  // A browser sends nothing for an empty box, so the form also says which boxes it had.
  return html`<input type="hidden" name="shown" value="${field}" />
    <label class="${topic === EVERY ? "channel" : "topic"}">
      <input type="checkbox" name="on" value="${field}" ${subscribed && "checked"} />
      ${topic === EVERY ? `Send me marketing ${CHANNEL_WORDS[channel].messages}` : topicName(project, topic)}
    </label>`;
}

/** Relative, so that it also works where a proxy serves Dearly under a path. */
function preferencesLink({ token }: Visit, label: string): Html {
  return html`<p><a href="../preferences/${token}">${label}</a></p>`;
}

function whatStops({ project, subject }: Visit): Html {
  const { messages } = CHANNEL_WORDS[subject.channel];
  const address = maskedAddress(subject);
  const what = subject.topic ? `“${topicName(project, subject.topic)}” ${messages}` : `marketing ${messages}`;
  return html`${what}${address && html` to <strong>${address}</strong>`}`;
}

function topicName({ topics }: Project, topic: string): string {
  return (Object.hasOwn(topics, topic) && topics[topic]?.name) || topic;
}

/** Enough for its owner to know it by. Links get forwarded, and scanners follow them. */
function maskedAddress({ channel, address }: LinkSubject): string | undefined {
  if (channel === "email") return address.replace(/^(.)[^@]*/u, "$1•••");
  return channel === "sms" ? `•••${address.slice(-4)}` : undefined;
}
