import { checkOwnKey, checkServiceKey } from "../../../shared/channels/dns/dkim.js";
import { checkDmarc } from "../../../shared/channels/dns/dmarc.js";
import { checkSpf } from "../../../shared/channels/dns/spf.js";
import { txtLookup, type RecordCheck, type TxtLookup } from "../../../shared/channels/dns/txt.js";
import { hasType, typeOf, type ProviderSettings } from "../../../shared/channels/settings.js";
import type { Project } from "../../../shared/config/project.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { sendingDomains } from "../../../shared/pipeline/runtime/sending-domains.js";
import { attempt, type Finding, ok, type Verdict, warning } from "./finding.js";

/** RFC 2606 keeps these for examples and tests, so public DNS has nothing of the user's there. */
const RESERVED = /(^|\.)(example\.(com|net|org)|example|test|invalid|localhost)$/;

type Check = () => Promise<RecordCheck> | Verdict;

/** Checks the SPF, DKIM and DMARC records of each domain that templates send from, through each of its providers. */
export async function checkDomains(project: Project, dnsServer?: string): Promise<Finding[]> {
  const lookup = txtLookup(dnsServer);
  const domains = await sendingDomains(project);
  const checks = new Map<string, Check>();
  for (const [name, settings] of Object.entries(project.providers)) {
    if (settings.type === "outbox") continue;
    const dkim = hasType(settings, "smtp") && settings.dkim;
    if (dkim) checks.set(`DKIM of ${name}`, () => checkOwnKey(lookup, dkim, project.dir));
    for (const domain of domains.get(name) ?? []) {
      if (dnsServer === undefined && RESERVED.test(domain)) {
        checks.set(`DNS of ${domain}`, () => skipped("This domain is only for examples. Send from one of your own"));
        continue;
      }
      checks.set(`SPF of ${domain} via ${name}`, spfCheck(lookup, settings, domain));
      if (!dkim || !isRelated(dkim.domain.toLowerCase(), domain)) {
        checks.set(`DKIM of ${domain} via ${name}`, dkimCheck(lookup, settings, domain));
      }
      checks.set(`DMARC of ${domain}`, () => checkDmarc(lookup, domain));
    }
  }
  return Promise.all([...checks].map(([title, check]) => attempt(title, () => verdictOf(check))));
}

function spfCheck(lookup: TxtLookup, settings: ProviderSettings, domain: string): Check {
  const { spfDomain, spfInclude } = typeOf(settings)?.domainRecords?.(settings, domain) ?? {};
  if (spfDomain) return () => checkSpf(lookup, spfDomain, spfInclude);
  // The service's bounce address is the one that counts, but a broken record here is still worth knowing of.
  return async () => {
    const hasRecord = (await lookup(domain)).some((record) => /^v=spf1/i.test(record));
    return hasRecord
      ? checkSpf(lookup, domain)
      : { isSound: true, detail: "None is needed: the service has its own bounce address" };
  };
}

function dkimCheck(lookup: TxtLookup, settings: ProviderSettings, domain: string): Check {
  const { dkimSelectors, dkimDomain = domain } = typeOf(settings)?.domainRecords?.(settings, domain) ?? {};
  const own = "dkim_selector" in settings && settings.dkim_selector;
  const selectors = typeof own === "string" ? [own] : dkimSelectors;
  if (selectors) return () => checkServiceKey(lookup, dkimDomain, selectors);
  if (hasType(settings, "smtp") && settings.dkim) {
    const signer = settings.dkim.domain;
    return () => warning(`Mail is signed for ${signer}, which does not count toward the DMARC of ${domain}`);
  }
  return () => skipped("DNS cannot list selectors. Give the provider dkim_selector, as the service shows it");
}

function isRelated(one: string, other: string): boolean {
  return `.${one}`.endsWith(`.${other}`) || `.${other}`.endsWith(`.${one}`);
}

function skipped(detail: string): Verdict {
  return { status: "skipped", detail };
}

/** Mail still leaves without these records, and a resolver may be down, so neither fails the whole. */
async function verdictOf(check: Check): Promise<Verdict> {
  try {
    const result = await check();
    return "status" in result ? result : (result.isSound ? ok : warning)(result.detail);
  } catch (error) {
    if (error instanceof DearlyError && error.code === "unreachable") return warning(error.message);
    throw error;
  }
}
