import { DearlyError } from "../core/errors.js";
import { memo } from "../core/memo.js";
import type { Message } from "../core/messages.js";
import type { Problem } from "../core/problems.js";
import { trackingOf } from "../core/tracking.js";
import { CHANNELS, type Channel } from "../core/vocabulary.js";
import { parseYaml } from "../core/yaml-file.js";
import { withDialectRoots } from "../liquid/dialects/roots.js";
import { oncePerCause } from "./check/finding.js";
import { buildContext, localeOf, renderOptions } from "./context.js";
import { keysReader } from "./contract.js";
import { compileFeeds, type Feed } from "./data/feeds.js";
import { dataNeedsOf } from "./data/needs.js";
import type { Findings } from "./fields/compiler.js";
import type { Run } from "./fields/run.js";
import { translationFor } from "./locales.js";
import { manifestSchema, type Manifest } from "./manifest.js";
import { withWhereItGoes } from "./misplaced-keys.js";
import type { CompileOptions } from "./options.js";
import { projectPath } from "./paths.js";
import { Places } from "./syntax/places.js";
import { compileTracking, type TrackingRenderer } from "./tracking/track.js";
import { translationsOf } from "./translations.js";
import type { CompiledTemplate, Rendered, TemplateSource } from "./types.js";
import { compileVariant, localesOf, type Variant, type VariantSetting } from "./variants.js";

export type { CompileOptions } from "./options.js";

/** All that compiling finds, for `check`. The template is there only if there are no problems. */
export interface Compilation extends Findings {
  manifest?: Manifest;
  template?: CompiledTemplate;
}

/** The first of these that any problem has is the delivery's reason. */
const REASONS = ["missing_data", "bad_value", "invalid_address", "limit_exceeded", "too_large"] as const;

/** @throws DearlyError `invalid_template`, with every problem in every channel and locale. */
export async function compileTemplate(source: TemplateSource, options: CompileOptions): Promise<CompiledTemplate> {
  const { template, problems: all } = await compileFully(source, options);
  if (template) return template;
  const problems = oncePerCause(all);
  const count = problems.length === 1 ? "a problem" : `${problems.length} problems`;
  throw new DearlyError("invalid_template", `The template ${source.name} has ${count}.`, { problems });
}

export async function compileFully(source: TemplateSource, options: CompileOptions): Promise<Compilation> {
  const path = `${source.name}/template.yaml`;
  const parsed = parseYaml(source.files[path] ?? "", projectPath(path), manifestSchema);
  if (!parsed.ok) return { problems: parsed.problems.map(withWhereItGoes), warnings: [], writings: [] };

  const { value: manifest, locate } = parsed;
  const { dialect, topic } = manifest;
  const findings: Findings = { problems: [], warnings: [], writings: [] };
  const translations = dialect === "voog" && {
    ...options.dialectOptions?.translations,
    ...translationsOf(source, findings.problems),
  };
  const settled = translations ? { ...options, dialectOptions: { ...options.dialectOptions, translations } } : options;
  const topicName = topic === undefined ? undefined : (options.topics?.[topic]?.name ?? topic);
  const language = { dialect, topicName, options: settled, places: new Places(source) };
  const setting: VariantSetting = { source, manifest, locate, language, findings };

  findings.problems.push(...channelProblems(setting));
  const variants = new Map<string, Variant>();
  for (const locale of localesOf(source, manifest)) variants.set(locale, await compileVariant(locale, setting));
  const withTracking = compileTracking(trackingOf(options.tracking, manifest.tracking), setting);

  const feeds = compileFeeds(setting);
  const problems = distinct(findings.problems);
  const template = problems.length === 0 ? templateOf(variants, feeds, withTracking, setting) : undefined;
  return { problems, warnings: distinct(findings.warnings), writings: findings.writings, manifest, template };
}

/** Locales share most of their fields, and so their faults. */
export function distinct<Found extends Problem>(problems: readonly Found[]): Found[] {
  const keyOf = ({ file, line, column, message }: Problem): string => JSON.stringify([file, line, column, message]);
  const seen = new Set<string>();
  return problems.filter((problem) => !seen.has(keyOf(problem)) && seen.add(keyOf(problem)));
}

function channelProblems({ source, manifest, locate }: VariantSetting): Problem[] {
  const file = projectPath(`${source.name}/template.yaml`);
  if (!CHANNELS.some((channel) => manifest[channel])) {
    const hint = `Give template.yaml one of the keys ${CHANNELS.join(", ")}.`;
    return [{ code: "invalid_value", message: "The template has no channel", hint, file, line: 1, column: 1 }];
  }
  return Object.entries(manifest.locales ?? {}).flatMap(([locale, translation]) =>
    CHANNELS.filter((channel) => translation[channel] && !manifest[channel]).map((channel) => {
      const { line, column, length } = locate(["locales", locale, channel]);
      const message = `${channel} is set for ${locale} only`;
      return {
        code: "invalid_value",
        message,
        hint: "Set it at the top too, for everyone else.",
        file,
        line,
        column,
        length,
      };
    }),
  );
}

function templateOf(
  variants: Map<string, Variant>,
  feeds: Feed[],
  withTracking: TrackingRenderer,
  setting: VariantSetting,
): CompiledTemplate {
  const { source, manifest, language, findings } = setting;
  const { name } = source;
  const { dialect, topicName, options } = language;
  const channels = CHANNELS.filter((channel) => manifest[channel]);
  const providers = channels.flatMap((channel) =>
    manifest[channel]?.provider ? [[channel, manifest[channel].provider]] : [],
  );
  const topic = topicName === undefined ? undefined : { name: topicName };

  const translations = [...variants.keys()].filter((key) => key !== "");
  const translationOf = memo((locale) => translationFor(locale, translations, options.locale));

  return {
    name,
    kind: manifest.kind,
    topic: manifest.topic,
    onUncertain: manifest.on_uncertain,
    holdMs: manifest.on_missing?.hold,
    dialect,
    tracking: trackingOf(options.tracking, manifest.tracking),
    channels,
    providers: Object.fromEntries(providers) as CompiledTemplate["providers"],
    needs: dataNeedsOf(setting, feeds),
    keysRead: keysReader([...findings.writings, ...feeds], dialect),
    render(channel: Channel, input) {
      const locale = localeOf(input.customer, options);
      const translation = translationOf(locale);
      if (input.trace) input.trace.locale = translation;
      const renderer = variants.get(translation)?.[channel];
      if (!renderer) {
        throw new DearlyError("invalid_input", `${name} has no ${channel} message. It has ${channels.join(", ")}.`);
      }
      const message = {
        id: name,
        name,
        type: channel,
        kind: manifest.kind,
        subscription_topic: topic,
        subject: undefined,
        preheader: undefined,
      };
      const data = withDialectRoots(dialect, buildContext(input, message));
      const view = input.data?.();
      // In some dialects, the sender's own data has always been able to use these names.
      for (const root in view?.roots) data[root] ??= view.roots[root];
      const run: Run = { channel, data, view, options: renderOptions(input, options, { locale, data }), problems: [] };
      const made = withTracking(renderer, run, input);
      return made instanceof Promise ? made.then((done) => outcomeOf(run, done)) : outcomeOf(run, made);
    },
  };
}

function outcomeOf({ problems: own, skip, view, channel }: Run, message: Message | undefined): Rendered {
  // All else follows from data that could not be loaded, a skip too.
  const unloaded = view?.unavailable?.problems.map((problem) => ({ ...problem, channel }));
  const problems = unloaded ?? own;
  // What a message that is not sent would have lacked is no fault.
  if (skip && !unloaded) return { ok: false, reason: "by_template", problems: [skip] };
  if (message && problems.length === 0) return { ok: true, message };
  const reason = REASONS.find((candidate) => problems.some(({ code }) => code === candidate)) ?? "bad_value";
  return { ok: false, reason, problems };
}
