import { decodeHTMLAttribute } from "entities";

/** A host with no scheme before it, as people type their site into a form. A mail client takes it for a path. */
const BARE_HOST = /^\s*(?:www\.|[a-z\d-]+(?:\.[a-z\d-]+)*\.(?:com|org|net|io|[a-z]{2,}(?=\/))(?:[/?#]|\s*$))/i;

export function lacksScheme(link: string): boolean {
  return !link.startsWith("http") && BARE_HOST.test(link);
}

/** The links and images of finished HTML that lead nowhere, since an email has no address to resolve them against. */
export function deadLinks(html: string): string[] {
  const links = [...html.matchAll(/<(?:a|img)\s[^<>]*?(?<=\s)(?:href|src)=(?:"([^"]*)"|'([^']*)')/gi)];
  const targets = links.map(([, double, single]) => decodeHTMLAttribute(double ?? single ?? "").trim());
  return [...new Set(targets.filter((target) => !/^(?:#|[a-z][a-z\d+.-]*:)/i.test(target)))];
}
