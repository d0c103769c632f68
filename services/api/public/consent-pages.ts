import type { Word } from "../../../shared/config/pages.js";
import type { Project } from "../../../shared/config/project.js";
import { groupBy } from "../../../shared/core/lists.js";
import type { LinkSubject } from "../../../shared/pipeline/consent/links.js";
import type { Preference } from "../../../shared/pipeline/consent/preferences.js";
import { EVERY } from "../../../shared/pipeline/consent/records.js";
import type { Language } from "./language.js";
import { html, type Html, type Page } from "./page.js";

/** The person whom a page is for, and the link that brought them. */
export interface Visit {
  project: Project;
  subject: LinkSubject;
  token: string;
  language: Language;
}

export function unsubscribePage(visit: Visit): Page {
  const { words } = visit.language;
  return {
    title: words.unsubscribe,
    body: html`<p>${filled(words.ask, { what: whatStops(visit) })}</p>
      <form method="post"><button name="from" value="page">${words.unsubscribe}</button></form>
      ${preferencesLink(visit, words.or_choose)}`,
  };
}

export function unsubscribedPage(visit: Visit): Page {
  const { words } = visit.language;
  return {
    title: words.unsubscribed,
    body: html`<p>${filled(words.stopped, { what: whatStops(visit) })}</p>
      <p>${words.still_sent}</p>
      ${preferencesLink(visit, words.change)}`,
  };
}

export function preferencesPage(visit: Visit, preferences: readonly Preference[], notice?: Word): Page {
  const { words } = visit.language;
  const fieldsets = [...groupBy(preferences, ({ channel }) => channel)].map(
    ([channel, choices]) =>
      html`<fieldset>
        <legend>${words[channel]}</legend>
        ${choices.map((preference) => checkbox(visit, preference))}
      </fieldset>`,
  );
  const address = maskedAddress(visit.subject);
  return {
    title: words.choose,
    body: html`${notice && html`<p role="status">${words[notice]}</p>`}
      ${address && html`<p>${filled(words.for_address, { address })}</p>`}
      <form method="post">
        ${fieldsets}
        <button>${words.save}</button>
        <button class="plain" name="leave" value="all">${words.leave_all}</button>
      </form>
      <p>${words.still_sent}</p>`,
  };
}

/** What a preference is called in the form. */
export function fieldOf({ channel, topic }: Preference): string {
  return `${channel}:${topic}`;
}

function checkbox(visit: Visit, preference: Preference): Html {
  const { words } = visit.language;
  const { channel, topic, subscribed } = preference;
  const field = fieldOf(preference);
  const what = filled(words.marketing, { messages: words[`${channel}_messages`] });
  // A browser sends nothing for an empty box, so the form also says which boxes it had.
  return html`<input type="hidden" name="shown" value="${field}" />
    <label class="${topic === EVERY ? "channel" : "topic"}">
      <input type="checkbox" name="on" value="${field}" ${subscribed && "checked"} />
      ${topic === EVERY ? filled(words.send_me, { what }) : topicName(visit, topic)}
    </label>`;
}

/** Relative, so that it also works where a proxy serves Dearly under a path. */
function preferencesLink({ token }: Visit, label: string): Html {
  return html`<p><a href="../preferences/${token}">${label}</a></p>`;
}

function whatStops(visit: Visit): Html {
  const { subject, language } = visit;
  const { words } = language;
  const messages = words[`${subject.channel}_messages`];
  const address = maskedAddress(subject);
  const what = subject.topic
    ? filled(words.topic, { messages, topic: topicName(visit, subject.topic) })
    : filled(words.marketing, { messages });
  return address ? filled(words.to_address, { what, address: html`<strong>${address}</strong>` }) : what;
}

/** Words are text, whoever wrote them. */
function filled(words: string, values: Record<string, string | Html>): Html {
  return html`${words.split(/\{(\w+)\}/).map((part, place) => (place % 2 === 0 ? part : values[part]))}`;
}

function topicName({ project: { topics }, language }: Visit, topic: string): string {
  return language.topics.get(topic) ?? ((Object.hasOwn(topics, topic) && topics[topic]?.name) || topic);
}

/** Enough for its owner to know it by. Links get forwarded, and scanners follow them. */
function maskedAddress({ channel, address }: LinkSubject): string | undefined {
  if (channel === "email") return address.replace(/^(.)[^@]*/u, "$1•••");
  return channel === "sms" ? `•••${address.slice(-4)}` : undefined;
}
