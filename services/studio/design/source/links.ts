/** An address as people type it, made whole. An email has no address of its own for a link to lean on. */
export function wholeLink(typed: string): string {
  const link = typed.trim();
  if (link === "" || /^[a-z][a-z\d+-]*:(?!\d+(?:\/|$))|^(?:tel|sms):/i.test(link)) return link;
  return /^[^\s/@]+@[^\s/@]+$/.test(link) ? `mailto:${link}` : `https://${link.replace(/^\/+/, "")}`;
}
