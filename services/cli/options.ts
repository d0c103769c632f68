import { InvalidArgumentError, Option } from "commander";
import { parseDuration } from "../../shared/core/duration.js";
import { type Channel, CHANNELS } from "../../shared/core/vocabulary.js";

/** For `addHelpText("after", …)`. */
export function examples(...lines: string[]): string {
  return ["", lines.length > 1 ? "Examples:" : "Example:", ...lines.map((line) => `  dearly ${line}`)].join("\n");
}

export interface JsonFlag {
  json?: true;
}

export const jsonOption = (): Option => new Option("--json", "Print JSON, and nothing else, on standard output");

export function channelOption(): Option {
  const description = `Only this channel: ${CHANNELS.join(", ")}. Repeat it for several`;
  return new Option("--channel <channel>", description).argParser((written, earlier: Channel[] = []) => [
    ...earlier,
    ...written.split(",").map(toChannel),
  ]);
}

function toChannel(written: string): Channel {
  const channel = CHANNELS.find((name) => name === written.trim().toLowerCase().replace("-", "_"));
  if (!channel) throw new InvalidArgumentError(`The channels are ${CHANNELS.join(", ")}.`);
  return channel;
}

export function toCount(written: string): number {
  if (!/^[1-9]\d{0,8}$/.test(written)) throw new InvalidArgumentError("Write a whole number above zero.");
  return Number(written);
}

export function toMilliseconds(written: string): number {
  const milliseconds = parseDuration(written);
  if (!milliseconds) throw new InvalidArgumentError('Write a duration with its unit, such as 90s, 2h or "3 days".');
  return milliseconds;
}

export const limitOption = (what: string): Option =>
  new Option("--limit <count>", `Only the newest ${what}. Default: 50, or all with --json`).argParser(toCount);

/** A shell completes a template's name to its path. */
export const toTemplateName = (written: string): string =>
  written.replace(/^(\.[/\\])?templates[/\\]/, "").replace(/[/\\](template\.yaml)?$/, "");

export const toTemplateNames = (written: string, earlier: string[] = []): string[] => [
  ...new Set([...earlier, toTemplateName(written)]),
];

export const toCampaignName = (written: string): string =>
  written.replace(/^(\.[/\\])?campaigns[/\\]/, "").replace(/\.ya?ml$/, "");
