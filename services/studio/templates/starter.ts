import type { MessageKind } from "../api/types.js";
import { type Files, isOwnFile } from "./files.js";

export const STARTER_SENDER = "Your company <hello@example.com>";
export const STARTER_GREETING = "Hello {{ customer.first_name | default: 'there' }}";

const UNSUBSCRIBE = `
        <mj-text font-size="12px" color="#656573">
          <a href="{% unsubscribe_url %}" style="color: inherit">Unsubscribe</a>
        </mj-text>`;

export function starterEmail(kind: MessageKind): string {
  return `<mjml>
  <mj-head>
    <mj-attributes>
      <mj-all font-family="system-ui, sans-serif" />
      <mj-text font-size="16px" line-height="1.5" color="#1a1a21" />
    </mj-attributes>
  </mj-head>
  <mj-body>
    <mj-section>
      <mj-column>
        <mj-text>${STARTER_GREETING},</mj-text>
        <mj-text>Write your message here.</mj-text>${kind === "marketing" ? UNSUBSCRIBE : ""}
      </mj-column>
    </mj-section>
  </mj-body>
</mjml>
`;
}

export function copiedFiles(original: { name: string; files: Files }, name: string): Files {
  const moved = (path: string): string =>
    isOwnFile(original.name, path) ? name + path.slice(original.name.length) : path;
  return Object.fromEntries(Object.entries(original.files).map(([path, text]) => [moved(path), text]));
}
