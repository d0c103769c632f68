import { groupBy } from "../../../shared/core/lists.js";
import type { EmailMessage, Message } from "../../../shared/core/messages.js";
import { showMessage } from "../../../shared/message/preview.js";
import type { GalleryExample, Oddity, Variation } from "../../../shared/pipeline/rehearsal/gallery.js";
import type { PreflightReport } from "../../../shared/pipeline/rehearsal/preflight-tally.js";
import { Html, html } from "../../api/index.js";
import { counted, number } from "../terminal/format.js";
import { galleryHeading, traitsOf, whoIs } from "./gallery.js";

export const GALLERY_PAGES = { offline: "index.html", withImages: "with-images.html" };
/** Tells a page that may be replaced from someone's own. */
export const GALLERY_MARK = "Dearly gallery";

const STYLE = new Html(`<style>
:root { color-scheme: light dark; --page: #f7f7f8; --card: #fff; --ink: #1a1a21; --muted: #5d5d6b; --line: #e2e2e7;
  --accent: #5746d6; --soft: #f0eeff; --warn: #fdf0d2 }
@media (prefers-color-scheme: dark) {
  :root { --page: #0c0c0f; --card: #17171c; --ink: #ededf1; --muted: #a0a0ad; --line: #2d2d35; --accent: #a99fff;
    --soft: #242041; --warn: #4a3814 }
}
* { box-sizing: border-box }
body { max-width: 86rem; margin: 0 auto; padding: 2rem 1.5rem; background: var(--page); color: var(--ink);
  font: .9rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { margin: .25rem 0; font-size: 1.75rem; line-height: 1.2 }
h2 { margin: 2rem 0 .75rem; font-size: 1.05rem }
h3, p { margin: 0; font-size: inherit }
a { color: var(--accent) }
code { font: .8rem ui-monospace, Menlo, Consolas, monospace }
mark { padding: 0 .25rem; border-radius: 4px; background: var(--warn); color: inherit }
.muted, dt { color: var(--muted) }
.card { border: 1px solid var(--line); border-radius: 12px; background: var(--card); overflow: hidden }
.card > * + * { border-top: 1px solid var(--line) }
.row, summary, article > header, dl { margin: 0; padding: .625rem 1rem }
summary { cursor: pointer }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(38rem, 100%), 1fr)); gap: 1rem;
  align-items: start }
.traits { display: flex; flex-wrap: wrap; gap: .25rem; margin-top: .375rem }
.traits code { padding: .125rem .5rem; border-radius: 6px; background: var(--soft) }
dl { display: grid; grid-template-columns: 5.5rem 1fr; gap: .125rem .75rem }
dd, pre { margin: 0; font: inherit; white-space: pre-wrap }
details > pre { padding: 0 1rem 1rem }
.frame { height: 42rem; overflow: hidden; resize: vertical }
iframe { display: block; width: 100%; height: 100%; border: 0; background: #fff }
</style>`);

/** One file that runs no script. Without `withImages` it asks nothing of the network either. */
export function galleryPage(template: string, report: PreflightReport, withImages: boolean): string {
  const { counts, recipients, variations = [], unlisted = 0, unreached = [], oddities = [] } = report;
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:${withImages ? " https: http:" : ""}`;
  const totals = Object.entries(counts).map(([status, count]) => `${number(count)} ${status}`);
  const branches = unreached.map(
    ({ file, line, text }) =>
      html`<p class="row"><code>${text}</code> <span class="muted">${file}:${String(line)}</span></p>`,
  );
  const cards = [...groupBy(variations, ({ channel }) => channel)].map(([channel, some]) =>
    section(`One person for each message by ${channel}`, "grid", some.map(variationCard)),
  );
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="generator" content="${GALLERY_MARK}" />
        <meta http-equiv="content-security-policy" content="${policy}" />
        <meta name="referrer" content="no-referrer" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${template}: gallery</title>
        ${STYLE}
      </head>
      <body>
        <header>
          <p class="muted">${template}</p>
          <h1>${galleryHeading({ variations, unlisted })}</h1>
          <p class="muted">
            ${counted(recipients, "recipient")} · ${totals.join(" · ")} ·
            <a href="${withImages ? GALLERY_PAGES.offline : GALLERY_PAGES.withImages}"
              >${withImages ? "Hide" : "Load"} remote images</a
            >
          </p>
        </header>
        <main>
          ${section("Worth a second look", "card", oddities.map(oddityRow))}
          ${section("Branches that no one reaches", "card", branches)} ${cards}
          ${unlisted > 0 && html`<p class="row muted">${counted(unlisted, "more delivery", "more deliveries")} took other paths.</p>`}
        </main>
      </body>
    </html>`.text;
}

function section(heading: string, style: string, items: Html[]): Html | false {
  return (
    items.length > 0 &&
    html`<h2>${heading}</h2>
      <div class="${style}">${items}</div>`
  );
}

function oddityRow({ message, count, value, path, file, line, example }: Oddity): Html {
  const where = [counted(count, "delivery", "deliveries"), path, file && `${file}:${line}`].filter(Boolean);
  return html`<details>
    <summary>
      <strong>${message}:</strong> <mark><bdi>${value}</bdi></mark> <span class="muted">${where.join(" · ")}</span>
    </summary>
    <div class="card">${messageOf(example)}</div>
  </details>`;
}

function variationCard(variation: Variation): Html {
  const { count, example } = variation;
  const traits = traitsOf(variation).map((trait) => html`<code>${trait}</code>`);
  return html`<article class="card">
    <header>
      <h3>${counted(count, "person", "people")}</h3>
      ${traits.length > 0 && html`<div class="traits">${traits}</div>`}
    </header>
    ${messageOf(example)}
  </article>`;
}

function messageOf(example: GalleryExample): Html {
  const { message } = example;
  const fields = [["to", whoIs(example)] as const, ...fieldsOf(message)];
  const list = fields.map(
    ([name, text]) =>
      html`<dt>${name}</dt>
        <dd><pre dir="auto">${text}</pre></dd>`,
  );
  return html`<dl>${list}</dl>
    ${message.channel === "email" && bodiesOf(message, whoIs(example))}`;
}

function fieldsOf(message: Message): [name: string, text: string][] {
  const shown = showMessage(message);
  const { from, subject, preheader } = shown.email ?? {};
  const fields = Object.entries(shown.email ? { from, subject, preheader } : (shown[message.channel] ?? {}));
  return (fields as [string, unknown][])
    .filter(([name, value]) => value !== undefined && name !== "bytes")
    .map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value, null, 2)]);
}

function bodiesOf(email: EmailMessage, to: string): Html {
  const text = html`<pre dir="auto">${email.text}</pre>`;
  if (email.html === undefined) return html`<div class="row">${text}</div>`;
  return html`<div class="frame">
      <iframe sandbox="" loading="lazy" title="Email to ${to}" srcdoc="${email.html}"></iframe>
    </div>
    <details>
      <summary class="muted">Text part</summary>
      ${text}
    </details>`;
}
