import { BadValue } from "../../problems.js";

/** Red, green and blue, each from 0 to 255. */
export type Rgb = readonly [number, number, number];

/** The hue is in degrees; the others are percentages. */
export interface Hsl {
  hue: number;
  saturation: number;
  lightness: number;
}

const HEX = /^#?([\da-f]{3}|[\da-f]{6})$/i;
const FUNCTIONAL = /^rgb\((\d{1,3})(?:, ?| )(\d{1,3})(?:, ?| )(\d{1,3})\)$/i;

export function mapChannels(channel: (index: 0 | 1 | 2) => number): Rgb {
  return [channel(0), channel(1), channel(2)];
}

export function parseColor(written: string, parameter?: string): Rgb {
  const text = written.trim();
  const hex = HEX.exec(text)?.[1];
  if (hex) {
    const digits = hex.length === 3 ? hex.replace(/./g, "$&$&") : hex;
    return mapChannels((index) => parseInt(digits.slice(2 * index, 2 * index + 2), 16));
  }
  const match = FUNCTIONAL.exec(text);
  const color = mapChannels((index) => Number(match?.[index + 1]));
  if (color.every((channel) => channel <= 255)) return color;
  throw new BadValue("is not a colour", { parameter, hint: "Write it as #1a2b3c, #abc or rgb(26, 43, 60)." });
}

export function hexOf(color: Rgb): string {
  return `#${color.map((channel) => Math.round(channel).toString(16).padStart(2, "0")).join("")}`;
}

export function toHsl(color: Rgb): Hsl {
  const [red, green, blue] = color;
  const most = Math.max(...color);
  const least = Math.min(...color);
  const range = most - least;
  const lightness = ((most + least) / 510) * 100;
  if (range === 0) return { hue: 0, saturation: 0, lightness };
  const sixths =
    most === red ? (green - blue) / range : most === green ? (blue - red) / range + 2 : (red - green) / range + 4;
  return {
    hue: (sixths * 60 + 360) % 360,
    saturation: (range / (255 - Math.abs(most + least - 255))) * 100,
    lightness,
  };
}

export function fromHsl({ hue, saturation, lightness }: Hsl): Rgb {
  const reach = (saturation * Math.min(lightness, 100 - lightness)) / 100;
  return mapChannels((index) => {
    const position = (12 - 4 * index + hue / 30) % 12;
    return ((lightness - reach * Math.max(-1, Math.min(position - 3, 9 - position, 1))) * 255) / 100;
  });
}

/** As the eye weighs the channels, from 0 to 255. */
export function brightnessOf([red, green, blue]: Rgb): number {
  return Math.round((299 * red + 587 * green + 114 * blue) / 1000);
}
