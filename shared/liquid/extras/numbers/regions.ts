import { BadValue } from "../../problems.js";
import { normalizeTag } from "../locale.js";

// Intl does not say which currency a country uses.

const EURO_REGIONS = "AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK".split(" ");
const DOLLAR_REGIONS = ["EC", "419", "001"];

/** A country's own currency code starts with the country's code. */
const NATIONAL_CURRENCIES = `AED ALL ARS AUD AZN BAM BDT BRL BYN CAD CHF CLP CNY COP CRC CZK DKK EGP GBP GEL HKD HUF IDR
  ILS INR IRR ISK JPY KES KHR KRW LAK MKD MNT MXN MYR NIO NOK NPR NZD PAB PEN PHP PKR PLN RON RSD RUB SAR SEK SGD THB
  TOP TRY TWD TZS UAH USD UZS VES VND ZAR`.split(/\s+/);

function regionOf(locale: string): string | undefined {
  try {
    return new Intl.Locale(normalizeTag(locale)).maximize().region;
  } catch {
    return undefined;
  }
}

/** The currency of the country that a locale names, or in which its language is most spoken. */
export function currencyOfLocale(locale: string): string {
  const region = regionOf(locale);
  if (region !== undefined) {
    if (EURO_REGIONS.includes(region)) return "EUR";
    if (DOLLAR_REGIONS.includes(region)) return "USD";
    const code = region === "SN" ? "XOF" : NATIONAL_CURRENCIES.find((currency) => currency.startsWith(region));
    if (code) return code;
  }
  throw new BadValue("is not a locale with a known currency", {
    parameter: "locale",
    hint: 'Use a language and a country, such as "en-GB".',
  });
}
