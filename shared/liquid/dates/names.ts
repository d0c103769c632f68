/** The words that dates are written with. Weeks start on Sunday. */
export interface DateNames {
  months: readonly string[];
  shortMonths: readonly string[];
  days: readonly string[];
  shortDays: readonly string[];
}

const months = "January February March April May June July August September October November December".split(" ");
const days = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const shorten = (name: string): string => name.slice(0, 3);

export const ENGLISH: DateNames = { months, shortMonths: months.map(shorten), days, shortDays: days.map(shorten) };
