const HTML_SPECIAL = /[&<>"']/;

function entityOf(code: number): string | undefined {
  switch (code) {
    case 38:
      return "&amp;";
    case 60:
      return "&lt;";
    case 62:
      return "&gt;";
    case 34:
      return "&quot;";
    case 39:
      return "&#39;";
    default:
      return undefined;
  }
}

export function hasHtmlSpecials(text: string): boolean {
  return HTML_SPECIAL.test(text);
}

export function escapeHtml(text: string): string {
  if (!HTML_SPECIAL.test(text)) return text;
  let escaped = "";
  let copied = 0;
  for (let index = 0; index < text.length; index++) {
    const entity = entityOf(text.charCodeAt(index));
    if (entity === undefined) continue;
    escaped += text.slice(copied, index) + entity;
    copied = index + 1;
  }
  return escaped + text.slice(copied);
}

/** Percent-encodes one ASCII character. */
export function percent(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
}

/** Percent-encodes everything but the characters that never mean anything in a URL. */
export function encodeComponent(text: string): string {
  if (!/[^\w.~-]/.test(text)) return text;
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, percent);
}
