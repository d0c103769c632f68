export interface SmsSize {
  encoding: "GSM-7" | "UCS-2";
  segments: number;
  /** The first character that GSM-7 lacks. */
  forcedBy?: string;
}

const OUTSIDE_GSM = /[^\n\r\f -_a-~€¡£¤¥§¿ÄÅÆÇÉÑÖØÜßàäåæèéìñòöøùüΓΔΘΛΞΠΣΦΨΩ]/u;
/** These take an escape code and a second place. */
const GSM_EXTENSION = new Set("^{}[]\\|~€\f");

const GSM_CAPACITY = { alone: 160, split: 153 };
const UCS2_CAPACITY = { alone: 70, split: 67 };

/** How a carrier will encode a text, and how many segments it will bill. */
export function measureSms(body: string): SmsSize {
  const forcedBy = OUTSIDE_GSM.exec(body)?.[0];
  if (forcedBy === undefined) {
    const placesOf = (character: string): number => (GSM_EXTENSION.has(character) ? 2 : 1);
    return { encoding: "GSM-7", segments: countSegments(body, GSM_CAPACITY, placesOf) };
  }
  return { encoding: "UCS-2", segments: countSegments(body, UCS2_CAPACITY, ({ length }) => length), forcedBy };
}

/** A character that takes two places never straddles two segments. */
function countSegments(body: string, capacity: typeof GSM_CAPACITY, placesOf: (character: string) => number): number {
  if (body.length * 2 <= capacity.alone) return 1;
  let [total, filled, segments] = [0, 0, 1];
  for (const character of body) {
    const places = placesOf(character);
    total += places;
    filled += places;
    if (filled > capacity.split) {
      segments += 1;
      filled = places;
    }
  }
  return total <= capacity.alone ? 1 : segments;
}
