import { askService } from "../../../shared/channels/http/hand-off.js";
import { isSecureUrl } from "../../../shared/channels/loopback.js";
import { channelsOf } from "../../../shared/channels/settings.js";
import type { Project } from "../../../shared/config/project.js";
import { SECOND } from "../../../shared/core/duration.js";
import { messageOf } from "../../../shared/core/errors.js";
import { CHANNELS } from "../../../shared/core/vocabulary.js";
import type { Queryable } from "../../../shared/pipeline/runtime/open.js";
import { openProvider } from "../../../shared/pipeline/runtime/providers.js";
import { attempt, type Finding, ok, type Verdict, warning } from "./finding.js";

const PUBLIC_URL_TIMEOUT_MS = 5 * SECOND;
/** Providers are checked even when the database is down, and none needs it for that. */
const NO_DATABASE: Queryable = { rows: () => Promise.reject(new Error("A check must store nothing")) };

/** Checks all that lies outside the installation, at once. Nothing is sent to anyone. */
export function checkReach(project: Project): Promise<Finding[]> {
  const checks = [attempt("channels", () => checkChannels(project))];
  for (const [name, settings] of Object.entries(project.providers)) {
    if (settings.type === "in_app" || settings.type === "outbox") continue;
    checks.push(attempt(`provider ${name}`, () => checkProvider(project, name, settings.type)));
  }
  checks.push(attempt("public URL", () => checkPublicUrl(project)));
  const { statusWebhook } = project;
  if (statusWebhook) checks.push(attempt("status webhook", () => checkStatusWebhook(project, statusWebhook.url)));
  return Promise.all(checks);
}

function servedChannels({ providers, plugins }: Project): string[] {
  const real = Object.values(providers).filter(({ type }) => type !== "outbox");
  return CHANNELS.filter((channel) => real.some((one) => channelsOf(one, plugins.providers).includes(channel)));
}

function checkChannels(project: Project): Verdict {
  const served = servedChannels(project);
  const others = CHANNELS.filter((channel) => !served.includes(channel)).join(", ");
  if (!others) return ok("Each has a provider");
  return ok(`No provider for ${others}: ${project.outbox ? "these go to the outbox" : "sends on these are refused"}`);
}

async function checkProvider(project: Project, name: string, type: string): Promise<Verdict> {
  const provider = await openProvider({ project, db: NO_DATABASE }, name);
  try {
    if (!provider.verify) return { status: "skipped", detail: `${type}: the settings are valid. Only a send tries it` };
    const caveat = await provider.verify();
    return caveat ? warning(`${type}: it answers. ${caveat}`) : ok(`${type}: it answers, and accepts the settings`);
  } finally {
    await provider.close();
  }
}

async function checkPublicUrl(project: Project): Promise<Verdict> {
  const { publicUrl } = project;
  if (publicUrl === undefined) {
    if (!servedChannels(project).some((channel) => channel === "email" || channel === "sms"))
      return ok("Not needed yet");
    return warning("Set DEARLY_PUBLIC_URL. Without it, marketing email is refused and providers cannot report back.");
  }
  const advice = "Unsubscribe links work only while `dearly serve` answers there.";
  try {
    // A proxy may let only the public pages through. A link that is not valid changes nothing, and has a known answer.
    const { status, headers } = await askService(`${publicUrl}/u/doctor`, { timeoutMs: PUBLIC_URL_TIMEOUT_MS });
    if (status === 404 && headers["x-robots-tag"]) return ok(`${publicUrl} serves the unsubscribe page`);
    return warning(`Something else answers at ${publicUrl}, with ${status}. ${advice}`);
  } catch (error) {
    return warning(`${messageOf(error)}. ${advice}`);
  }
}

function checkStatusWebhook({ allowPrivateUrls }: Project, url: string): Verdict {
  if (allowPrivateUrls || isSecureUrl(url)) return { status: "skipped", detail: "Only an event tries it" };
  return { status: "failed", detail: "Its URL is not https. Change it, or set allow_private_urls: true." };
}
