/** A button's link until it is given one. The server refuses to render an email that has it. */
export const NO_LINK = "add-a-link";

/** The files with a harmless link on each button that has none, so that an unfinished email can be previewed. */
export function withStandInLinks(files: Record<string, string>): Record<string, string> {
  const entries = Object.entries(files).map(
    ([path, text]) => [path, text.replaceAll(`href="${NO_LINK}"`, 'href="#"')] as const,
  );
  return Object.fromEntries(entries);
}

/** An address as people type it, made whole. An email has no address of its own for a link to lean on. */
export function wholeLink(typed: string): string {
  const link = typed.trim();
  if (link === "" || /^[a-z][a-z\d+-]*:(?!\d+(?:\/|$))|^(?:tel|sms):/i.test(link)) return link;
  return /^[^\s/@]+@[^\s/@]+$/.test(link) ? `mailto:${link}` : `https://${link.replace(/^\/+/, "")}`;
}
