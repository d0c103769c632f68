import type { Context } from "../../definitions.js";
import { memo, normalizeTag } from "../locale.js";
import { currencyData } from "../packages.js";

export interface LocalCurrency {
  code: string;
  /** The locale names its country. Otherwise the country is the one in which its language is most spoken. */
  isNamed: boolean;
}

/** Areas such as Latin America (419) have no currency of their own. */
const AREA = /^(?:419|001)$/;

const currencies = memo<LocalCurrency | undefined>();

function find(tag: string): LocalCurrency | undefined {
  let locale: Intl.Locale;
  try {
    locale = new Intl.Locale(normalizeTag(tag));
  } catch {
    return undefined;
  }
  const { region = "" } = locale.maximize();
  if (AREA.test(region)) return { code: "USD", isNamed: false };
  // CLDR lists a country's main currency first.
  const all = currencyData().supplemental.currencyData.region[region]?.flatMap((entry) => Object.entries(entry));
  const code = all?.find(([, { _to, _tender }]) => _to === undefined && _tender !== "false")?.[0];
  return code === undefined ? undefined : { code, isNamed: locale.region !== undefined };
}

export function currencyOfLocale(tag: string, context: Context): LocalCurrency | undefined {
  return currencies(tag, context, () => find(tag));
}
