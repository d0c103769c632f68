import { BadValue } from "../problems.js";
import { isAmbiguousAbbreviation, isMisreadAbbreviation, zoneOfLabel } from "./zone-names.js";

// A zone is a string: "UTC", an offset such as "+05:30", an IANA name, or a label that stands for one. The rules come from Intl.

export const MINUTE = 60_000;
export const DAY = 86_400_000;

const OFFSET = /^(?:UTC|GMT)?([-+])(\d\d?)(?::?([0-5]\d))?$/i;
const MAX_REMEMBERED = 2000;
const MAX_NAME_LENGTH = 100;
const WINTER_AND_SUMMER = [Date.UTC(2026, 0, 15), Date.UTC(2026, 6, 15)];

interface Rules {
  /** For a label, the zone that it stands for. */
  name: string;
  offsetAt(epochMs: number): number;
  abbreviationAt(epochMs: number): string;
}

function remember<Key, Value>(cache: Map<Key, Value>, key: Key, compute: () => Value): Value {
  if (cache.has(key)) return cache.get(key) as Value;
  if (cache.size >= MAX_REMEMBERED) cache.clear();
  const value = compute();
  cache.set(key, value);
  return value;
}

function zoneName(format: Intl.DateTimeFormat, epochMs: number): string {
  return format.formatToParts(epochMs).find((part) => part.type === "timeZoneName")?.value ?? "";
}

/** The locales that, between them, know the usual abbreviations. The rest spell a zone as "GMT+2". */
const ABBREVIATING_LOCALES = ["en-US", "en-GB", "en-AU", "en-IN", "en-CA", "en-ZA", "en-SG"];

function namedRules(timeZone: string): Rules {
  const offsets = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  const offsetByDay = new Map<number, number>();
  const abbreviations = new Map<number, string>();

  function lookUp(epochMs: number): number {
    const [, sign, hours = 0, minutes = 0] = /([-+])(\d\d):(\d\d)/.exec(zoneName(offsets, epochMs)) ?? [];
    return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  }

  function offsetAt(epochMs: number): number {
    const day = Math.floor(epochMs / DAY);
    const atStart = remember(offsetByDay, day, () => lookUp(day * DAY));
    const atEnd = remember(offsetByDay, day + 1, () => lookUp((day + 1) * DAY));
    return atStart === atEnd ? atStart : lookUp(epochMs);
  }

  function abbreviate(epochMs: number): string {
    for (const locale of ABBREVIATING_LOCALES) {
      const name = zoneName(new Intl.DateTimeFormat(locale, { timeZone, timeZoneName: "short" }), epochMs);
      if (/^[A-Z]+$/.test(name)) return name;
    }
    return `GMT${offsetText(offsetAt(epochMs)).replace(":00", "").replace(/^(.)0/, "$1")}`;
  }

  return {
    name: timeZone,
    offsetAt,
    abbreviationAt: (epochMs) => remember(abbreviations, offsetAt(epochMs), () => abbreviate(epochMs)),
  };
}

function loadRules(zone: string): Rules | undefined {
  if (/^(?:UTC|Z)$/i.test(zone)) return { name: zone, offsetAt: () => 0, abbreviationAt: () => "UTC" };
  const [, sign, hours, minutes = 0] = OFFSET.exec(zone) ?? [];
  if (sign !== undefined) {
    const offset = (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
    return Number(hours) < 24
      ? { name: zone, offsetAt: () => offset, abbreviationAt: () => offsetText(offset) }
      : undefined;
  }
  return isMisreadAbbreviation(zone) ? undefined : (intlRules(zone) ?? labelledRules(zone));
}

function intlRules(zone: string): Rules | undefined {
  try {
    return namedRules(zone);
  } catch {
    return undefined;
  }
}

const seasonalOffsets = new Map<string, number[]>();

function labelledRules(label: string): Rules | undefined {
  const zone = zoneOfLabel(label, (name) =>
    remember(seasonalOffsets, name, () => {
      const rules = intlRules(name);
      return rules ? WINTER_AND_SUMMER.map((instant) => rules.offsetAt(instant)) : [];
    }),
  );
  if (typeof zone === "number") return loadRules(offsetText(zone));
  return zone === undefined
    ? zone
    : intlRules(Intl.DateTimeFormat("en", { timeZone: zone }).resolvedOptions().timeZone);
}

const rulesByZone = new Map<string, Rules | undefined>();

function findRules(zone: string): Rules | undefined {
  if (zone.length > MAX_NAME_LENGTH) return undefined;
  return rulesByZone.get(zone) ?? remember(rulesByZone, zone, () => loadRules(zone));
}

function rulesOf(zone: string): Rules {
  const rules = findRules(zone);
  if (rules) return rules;
  throw new BadValue(`cannot be shown in "${zone.slice(0, 64)}", which is not a time zone`, {
    hint: 'Use a name such as "Europe/Oslo", or an offset such as "+05:30".',
  });
}

/** The zone that a person's attribute names. An author may mean Chicago by CST, but a person could be in China. */
export function personalZone(written: string): string | undefined {
  const name = written.trim();
  return name === "" || isAmbiguousAbbreviation(name) ? undefined : findRules(name)?.name;
}

/** Checks a zone's name, or turns an offset in minutes east of UTC into a zone. */
export function toZone(zone: string | number): string {
  return rulesOf(typeof zone === "number" ? offsetText(zone) : zone.trim()).name;
}

/** Minutes east of UTC, as "+05:30". */
export function offsetText(offset: number): string {
  const size = Math.abs(offset);
  const digits = [Math.floor(size / 60), size % 60].map((part) => String(part).padStart(2, "0"));
  return `${offset < 0 ? "-" : "+"}${digits.join(":")}`;
}

/** Minutes east of UTC. */
export function offsetAt(zone: string, epochMs: number): number {
  return zone === "UTC" ? 0 : rulesOf(zone).offsetAt(epochMs);
}

export function abbreviationAt(zone: string, epochMs: number): string {
  return rulesOf(zone).abbreviationAt(epochMs);
}

/** The instant at which a zone's clocks show a time: the first if they show it twice, and later if they skip it. */
export function instantOf(zone: string, wallClockMs: number): number {
  const before = offsetAt(zone, wallClockMs - DAY);
  const early = wallClockMs - before * MINUTE;
  if (offsetAt(zone, early) === before) return early;
  const after = offsetAt(zone, wallClockMs + DAY);
  const late = wallClockMs - after * MINUTE;
  return offsetAt(zone, late) === after ? late : early;
}
