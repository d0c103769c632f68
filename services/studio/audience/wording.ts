const CONTROLS: [flag: RegExp, control: string][] = [
  [/--map "([^"]*)=([^"=]*)"/g, "the key “$2” for “$1”"],
  [/--decimal point or --decimal comma/g, "“Numbers”"],
  [/--date-order/g, "a choice under “Dates”"],
  [/--encoding/g, "“Encoding”"],
  [/--unsubscribed/g, "“Everyone in this file has unsubscribed” ticked"],
  [/--sheet/g, "“Worksheet”"],
  [/Add tracking: \{ \w+: true \} to dearly.yaml or its template.yaml/g, "Turn on “Tracking” in its Settings"],
];

/** Some messages name a flag or a setting. Here they name the controls that do the same. */
export function withoutFlags(message: string): string {
  return CONTROLS.reduce((text, [flag, control]) => text.replace(flag, control), message);
}
