import { defineFilter } from "../../definitions.js";
import { BadValue } from "../../problems.js";
import { isBlank } from "../../values/kinds.js";
import { toText } from "../../values/text.js";
import { phonePackage } from "../packages.js";

export const phoneFilters = {
  rawPhone: defineFilter({
    summary: "A phone number as it is stored.",
    example: { template: "{{ '+442079460123' | rawPhone }}", result: "+442079460123" },
    input: "text",
    run: (phone) => phone,
  }),

  hideCountryCodeAndDefault: defineFilter({
    summary: "A phone number, without its country code if `hide` is true; or the fallback when there is none.",
    example: { template: "{{ '+442079460123' | hideCountryCodeAndDefault: true, '' }}", result: "2079460123" },
    input: "any",
    parameters: [
      { name: "hide", type: "boolean" },
      { name: "fallback", type: "choice", optional: true },
    ],
    fallback: true,
    cost: 400,
    run(value, [hide, fallback], context) {
      if (isBlank(value)) return fallback;
      const phone = toText(value, context).trim();
      if (!hide || !phone.startsWith("+")) return phone;
      const national = phonePackage().parsePhoneNumberFromString(phone)?.nationalNumber;
      if (national === undefined && context.strict) throw new BadValue("is not a phone number");
      return national ?? phone;
    },
  }),
};
