import { windowsZonesData } from "../extras/packages.js";

// The names that Windows and Rails give to zones, which reach us through the exports of CRMs.

/** Intl reads each as a zone that few would mean: BST as Dhaka, AST as Alaska, NST as New Zealand. */
const MISREAD = /^(?:ACT|ART|AST|BST|ECT|NST|SST)$/i;
/** Intl reads these as Chicago and India. They are China's and Israel's too. */
const SHARED = /^(?:CST|IST)$/i;

/** As in "(GMT-05:00) Eastern Time (US & Canada)" and "(UTC+01:00) Amsterdam, Berlin". */
const LABEL = /^(?:\((?:GMT|UTC)\s*(?:([-+])\s*(\d\d?)(?::(\d\d))?)?\)\s*)?(.*)$/is;
const AREAS = ["Europe", "America", "Asia", "Africa", "Australia", "Pacific", "Atlantic", "Indian", "US", "Canada"];
/** IANA has zones such as Australia/West and US/Central, but alone these words name no place. */
const DIRECTION = /^(?:north|south|west|eastern|central)$/i;
/** A label's offset may be that of summer, or of a rule that has changed since. */
const MAX_MINUTES_OFF = 60;

/** A zone's offsets in January and in July, in minutes. None if Intl does not know it. */
type Offsets = (zone: string) => readonly number[];

let windowsZones: Map<string, string> | undefined;

function zonesByWindowsName(): Map<string, string> {
  return (windowsZones ??= new Map(
    windowsZonesData()
      .supplemental.windowsZones.mapTimezones.filter(({ mapZone }) => mapZone._territory === "001")
      .map(({ mapZone }) => [mapZone._other.toLowerCase(), mapZone._type]),
  ));
}

export function isMisreadAbbreviation(name: string): boolean {
  return MISREAD.test(name);
}

/** The zone that Intl takes an abbreviation such as BST for. Any other name is given back. */
export function zoneTakenFor(timeZone: string): string {
  return MISREAD.test(timeZone) ? new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone : timeZone;
}

export function isAmbiguousAbbreviation(name: string): boolean {
  return MISREAD.test(name) || SHARED.test(name);
}

function* zonesNamed(name: string): Generator<string | undefined> {
  const windows = zonesByWindowsName();
  const lower = name.toLowerCase().replace(/\s*\((?:us (?:&|and) )?canada\)$/, "");
  yield windows.get(lower);
  yield windows.get(lower.replace(/(?: daylight)? time\b|$/, " standard time"));
  if (name.includes("/")) yield name;
  for (const place of name.split(/\s*,\s*/)) {
    if (!/^[a-z .'-]{4,}$/i.test(place) || DIRECTION.test(place)) continue;
    for (const area of AREAS) yield `${area}/${place.replace(/[.']/g, "").replaceAll(" ", "_")}`;
  }
}

/** The zone that a Windows or Rails name stands for: an IANA name, or minutes east of UTC. */
export function zoneOfLabel(label: string, offsetsOf: Offsets): string | number | undefined {
  const [, sign, hours, minutes = 0, name = ""] = LABEL.exec(label) ?? [];
  const stated = sign === undefined ? undefined : Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
  const fits = (offset: number): boolean => Math.abs(offset - (stated ?? offset)) <= MAX_MINUTES_OFF;
  for (const zone of zonesNamed(name)) if (zone !== undefined && offsetsOf(zone).some(fits)) return zone;
  if (stated === undefined) return undefined;

  // For a city that IANA does not list, such as Mumbai, the offset is enough if no clock at it changes in summer.
  const alike = [...zonesByWindowsName().values()].map(offsetsOf).filter((offsets) => offsets.includes(stated));
  return alike.length > 0 && alike.flat().every((offset) => offset === stated) ? stated : undefined;
}
