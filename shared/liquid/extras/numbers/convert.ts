import { defineFilter } from "../../definitions.js";
import { divide, modulo, negate, round, subtract } from "../../values/decimal.js";
import { asFloat, type Numeric, toFloat } from "../../values/numbers.js";

function floor(value: Numeric): Numeric {
  return round(subtract(value, modulo(value, 1)));
}

export const toNumber = defineFilter({
  summary: "Turns text that spells a number into that number.",
  example: { template: '{{ "42.5" | to_num | json }}', result: "42.5" },
  input: "number",
  run: (value) => value,
});

export const toFloatFilter = defineFilter({
  summary: "Turns a number, or text that spells one, into a float.",
  example: { template: '{{ "6.25" | float_ }}', result: "6.25" },
  input: "float",
  run: (value) => asFloat(value),
});

export const truncateToInteger = defineFilter({
  summary: "Drops a number's fraction.",
  example: { template: "{{ -7.8 | int_ }}", result: "-7" },
  input: "number",
  run: (value) => (toFloat(value) < 0 ? negate(floor(negate(value))) : floor(value)),
});

export const floatDivision = defineFilter({
  summary: "Divides without rounding, even two integers. With `true`, rounds down.",
  example: { template: "{{ 7 | divided_by: 2 }} {{ 7 | divided_by: 2, true }}", result: "3.5 3" },
  input: "float",
  parameters: [
    { name: "divisor", type: "number" },
    { name: "whole", type: "boolean", default: false },
  ],
  run(value, [divisor, whole]) {
    const quotient = toFloat(divide(asFloat(value), divisor));
    return whole ? Math.floor(quotient) : quotient;
  },
});
