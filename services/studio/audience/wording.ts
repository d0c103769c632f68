const CONTROLS: [flag: RegExp, control: string][] = [
  [/--map "([^"]*)=([^"=]*)"/g, "the key “$2” for “$1”"],
  [/--decimal point or --decimal comma/g, "“Numbers”"],
  [/--date-order/g, "a choice under “Dates”"],
  [/--encoding/g, "“Encoding”"],
  [/--sheet/g, "“Worksheet”"],
];

/** Messages about a file name the command line's flags. Here they name the controls that do the same. */
export function withoutFlags(message: string): string {
  return CONTROLS.reduce((text, [flag, control]) => text.replace(flag, control), message);
}
