import { createHash } from "node:crypto";
import type { FastifyReply } from "fastify";
import type { PageSettings } from "../../../shared/config/pages.js";
import { escapeHtml } from "../../../shared/liquid/escaping/encoders.js";
import type { Language } from "./language.js";

/** Markup that `html` made, and so does not escape again. */
export class Html {
  constructor(readonly text: string) {}
}

type Part = Html | string | false | undefined | readonly Part[];

/** A template literal in which every string is escaped. */
export function html(literals: TemplateStringsArray, ...parts: Part[]): Html {
  return new Html(literals.map((literal, index) => literal + markupOf(parts[index])).join(""));
}

function markupOf(part: Part): string {
  if (!part) return "";
  if (typeof part === "string") return escapeHtml(part);
  return part instanceof Html ? part.text : part.map(markupOf).join("");
}

const STYLE = `
:root { color-scheme: light dark; --page: #f6f5f3; --card: #fff; --ink: #1f1d1a; --line: #d9d5cf; --accent: #1d4ed8 }
@media (prefers-color-scheme: dark) {
  :root { --page: #161514; --card: #211f1d; --ink: #f1efec; --line: #4a4641; --accent: #9db9ff }
}
body { margin: 0; padding: 1rem; background: var(--page); color: var(--ink); font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 28rem; margin: 8vh auto; padding: 1.5rem 2rem; background: var(--card); border-radius: .75rem;
  overflow-wrap: anywhere }
header { display: flex; gap: .75rem; align-items: center; margin: .5rem 0 1.25rem; font-weight: 600 }
header img { max-width: 10rem; max-height: 2.5rem; border-radius: .25rem; background: #fff }
h1 { font-size: 1.5rem; line-height: 1.25; margin: .5rem 0 1rem }
a { color: var(--accent) }
fieldset { margin: 1rem 0; padding: .5rem 1rem; border: 1px solid var(--line); border-radius: .5rem }
legend { padding: 0 .25rem; font-weight: 600 }
label { display: flex; gap: .625rem; align-items: center; min-height: 2.5rem }
label.topic { margin-inline-start: 1.875rem }
fieldset:has(.channel :not(:checked)) .topic { text-decoration: line-through }
input { width: 1.25rem; height: 1.25rem; margin: 0; flex: none; accent-color: var(--accent) }
button { margin: .5rem 0; margin-inline-end: .5rem; padding: .625rem 1.125rem; border: 1px solid var(--ink); border-radius: .5rem;
  background: var(--ink); color: var(--card); font: inherit; font-weight: 600; cursor: pointer }
button.plain { background: none; color: var(--ink) }
[role=status] { padding: .625rem 1rem; border-inline-start: .25rem solid var(--accent); background: var(--page) }`;

const STYLE_ELEMENT = new Html(`<style>${STYLE}</style>`);
const STYLE_HASH = createHash("sha256").update(STYLE).digest("base64");
const POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; form-action 'self'; base-uri 'none'`;

export interface Page {
  title: string;
  body: Html;
}

export function sendPage(
  reply: FastifyReply,
  { title, body }: Page,
  language: Language,
  { name, logo }: PageSettings = {},
): FastifyReply {
  const sender = (name ?? logo) && html`<header>${logo && html`<img src="${logo}" alt="" />`} ${name}</header>`;
  const page = html`<!doctype html>
    <html lang="${language.tag}" dir="${language.isRightToLeft ? "rtl" : "ltr"}">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${name ? `${title} · ${name}` : title}</title>
        ${STYLE_ELEMENT}
      </head>
      <body>
        <main>
          ${sender}
          <h1>${title}</h1>
          ${body}
        </main>
      </body>
    </html>`;
  const policy = logo ? `${POLICY}; img-src ${new URL(logo).origin}` : POLICY;
  return sendPrivately(reply, "text/html", policy, page.text);
}

/** The page's own address is a secret, so no cache, search engine or linked site may have it. */
export function sendPrivately(reply: FastifyReply, type: string, policy: string, content: string): FastifyReply {
  return reply
    .headers({
      "content-type": `${type}; charset=utf-8`,
      "content-security-policy": `${policy}; frame-ancestors 'none'`,
      "cache-control": "no-store",
      "referrer-policy": "no-referrer",
      "x-content-type-options": "nosniff",
      "x-robots-tag": "noindex",
    })
    .send(content);
}
