import { ENGLISH, type Words } from "../../../shared/config/pages.js";
import type { Project } from "../../../shared/config/project.js";
import { canonicalLocale, localeChain, localeKey } from "../../../shared/message/locales.js";
import { TRANSLATIONS } from "./translations.js";

/** What a page is written in. */
export interface Language {
  tag: string;
  isRightToLeft: boolean;
  words: Words;
  /** The names of topics that the project has translated. */
  topics: ReadonlyMap<string, string>;
}

const RIGHT_TO_LEFT = ["Arab", "Hebr", "Thaa", "Syrc", "Nkoo", "Adlm", "Rohg"];
const MOST_ACCEPTED = 10;

/** The first that there are words for of the person's own language, their browser's, and the project's. */
export function languageFor(project: Project, acceptLanguage = "", own?: string): Language {
  const added = new Map(Object.entries(project.pages?.words ?? {}).map(([tag, words]) => [localeKey(tag), words]));
  const isKnown = (key: string): boolean => added.has(key) || Object.hasOwn(TRANSLATIONS, key);
  const wanted = [own ?? "", ...accepted(acceptLanguage), project.locale].flatMap((tag) => canonicalLocale(tag) ?? []);
  const chain = wanted.map((tag) => localeChain(tag).filter(isKnown)).find((keys) => keys.length > 0) ?? ["en"];

  const layers = chain.toReversed();
  const words = layers.reduce<Words>((all, key) => ({ ...all, ...TRANSLATIONS[key], ...added.get(key) }), ENGLISH);
  const topics = new Map(layers.flatMap((key) => Object.entries(added.get(key)?.topics ?? {})));
  const tag = canonicalLocale(chain[0] ?? "") ?? "en";
  return { tag, isRightToLeft: RIGHT_TO_LEFT.includes(new Intl.Locale(tag).maximize().script ?? ""), words, topics };
}

/** The tags of an Accept-Language header, the most wanted first. */
function accepted(header: string): string[] {
  return header
    .split(",", MOST_ACCEPTED)
    .map((range) => ({ tag: range.replace(/;.*/s, ""), weight: Number(/;\s*q=([\d.]+)/i.exec(range)?.[1] ?? 1) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ tag }) => tag);
}
