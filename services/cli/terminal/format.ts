import { DAY, HOUR, MINUTE, SECOND } from "../../../shared/core/duration.js";

export const number = (value: number): string => Math.round(value).toLocaleString("en");

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${number(count)} ${count === 1 ? one : many}`;
}

export function duration(milliseconds: number): string {
  const whole = (unit: number, within = Infinity): number => Math.floor((milliseconds % within) / unit);
  if (milliseconds < MINUTE) return `${Math.max(1, whole(SECOND))} s`;
  if (milliseconds < HOUR) return `${whole(MINUTE)} min ${whole(SECOND, MINUTE)} s`;
  if (milliseconds < DAY) return `${whole(HOUR)} h ${whole(MINUTE, HOUR)} min`;
  return `${whole(DAY)} d ${whole(HOUR, DAY)} h`;
}

/** In UTC, so that it reads the same wherever it is pasted. */
export const moment = (date: Date): string => `${date.toISOString().slice(0, 19).replace("T", " ")}Z`;

export function size(bytes: number): string {
  if (bytes < 1000) return `${bytes} bytes`;
  return bytes < 1e6 ? `${(bytes / 1000).toFixed(1)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** One line of at most `length` characters. */
export function shortened(text: string, length: number): string {
  const characters = [...text.trim().replace(/\s+/g, " ")];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : characters.join("");
}
