import type { Message } from "../core/messages.js";
import type { KeyPath } from "../core/schema-issues.js";
import { CHANNELS, type Channel } from "../core/vocabulary.js";
import type { YamlPlace } from "../core/yaml-file.js";
import { compileEmail } from "./channels/email.js";
import { compileInApp } from "./channels/in-app.js";
import { compilePush } from "./channels/push.js";
import { compileSms } from "./channels/sms.js";
import { compileWebhook } from "./channels/webhook.js";
import { FieldCompiler, type Findings } from "./fields/compiler.js";
import type { LanguageSettings } from "./fields/language.js";
import type { Run } from "./fields/run.js";
import { LocalFiles, localeOfFile } from "./files.js";
import { localeChain, localeKey } from "./locales.js";
import type { Manifest } from "./manifest.js";
import type { TemplateSource } from "./types.js";

/** Gives nothing when the run has problems. */
export type Renderer = (run: Run) => Message | undefined | Promise<Message | undefined>;

/** A template in one language. */
export type Variant = Partial<Record<Channel, Renderer>>;

export interface VariantSetting {
  source: TemplateSource;
  manifest: Manifest;
  locate(path: KeyPath): YamlPlace;
  language: LanguageSettings;
  findings: Findings;
}

type Setting<C extends Channel> = NonNullable<Manifest[C]>;

const COMPILERS: { [C in Channel]: (compiler: FieldCompiler, setting: Setting<C>) => Renderer | Promise<Renderer> } = {
  email: compileEmail,
  sms: compileSms,
  push: compilePush,
  webhook: compileWebhook,
  in_app: compileInApp,
};

/** The locales that template.yaml or a file's name mentions, after the default, which is empty. */
export function localesOf(source: TemplateSource, manifest: Manifest): string[] {
  const bodies = Object.keys(source.files).filter(
    (path) => path.startsWith(`${source.name}/email.`) && /\.(mjml|html|txt)$/.test(path),
  );
  const named = bodies.flatMap((path) => localeOfFile(path) ?? []);
  return [...new Set(["", ...Object.keys(manifest.locales ?? {}).map(localeKey), ...named])];
}

export async function compileVariant(locale: string, setting: VariantSetting): Promise<Variant> {
  const files = new LocalFiles(setting.source, locale);
  const variant: Variant = {};
  for (const channel of CHANNELS) variant[channel] = await compileChannel(channel, locale, files, setting);
  return variant;
}

/** Each field comes from the closest locale that sets it. */
function compileChannel<C extends Channel>(
  channel: C,
  locale: string,
  files: LocalFiles,
  { manifest, locate, language, findings }: VariantSetting,
): Renderer | Promise<Renderer> | undefined {
  const base = manifest[channel];
  if (!base) return undefined;

  const translations = Object.entries(manifest.locales ?? {});
  const layers = localeChain(locale).flatMap((key) =>
    translations.flatMap(([written, { [channel]: fields }]) =>
      localeKey(written) === key && fields ? [{ key, path: ["locales", written, channel], fields }] : [],
    ),
  );
  const fields = layers.reduceRight((merged, layer) => ({ ...merged, ...layer.fields }), base);
  const layerOf = (key: KeyPath[number] = "") => layers.find((layer) => Object.hasOwn(layer.fields, key));
  const locateField = (path: KeyPath): YamlPlace => locate([...(layerOf(path[0])?.path ?? [channel]), ...path]);
  const localeOfField = (field: string): string | undefined => layerOf(field.split(".")[0])?.key;
  const compiler = new FieldCompiler({
    channel,
    locale,
    files,
    language,
    findings,
    locate: locateField,
    localeOfField,
  });
  return COMPILERS[channel](compiler, fields);
}
