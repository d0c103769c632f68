import type { Command } from "commander";
import type { Project } from "../../../shared/config/project.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { findAlerts } from "../doctor/alerts.js";
import { checkConsent } from "../doctor/consent.js";
import { checkDomains } from "../doctor/domains.js";
import { failure, type Finding, ok as passed, warning } from "../doctor/finding.js";
import { checkPeople } from "../doctor/people.js";
import { checkReach } from "../doctor/reach.js";
import { checkStorage } from "../doctor/storage.js";
import { checkTracking } from "../doctor/tracking.js";
import { EXIT, failIf } from "../exit-status.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { currentProject } from "../project.js";
import { withDearly } from "../session.js";
import { printJson, stdout } from "../terminal/screen.js";
import { MARKS, table } from "../terminal/text.js";

export function define(command: Command): void {
  command
    .description(
      "Check the settings, the database, the queue, providers' credentials and DNS records. It sends no message.",
    )
    .option("--dns <address>", "The DNS server to ask for SPF, DKIM and DMARC records")
    .addOption(jsonOption())
    .addHelpText("after", examples("doctor"))
    .action(run);
}

async function run({ json, dns }: JsonFlag & { dns?: string }): Promise<void> {
  let project: Project;
  try {
    project = await currentProject();
  } catch (error) {
    // The usual report of an error shows the line in dearly.yaml.
    if (!json) throw error;
    process.exitCode = EXIT.wrong;
    return void (await printJson({ ok: false, checks: [failure("settings", error)] }));
  }

  const [storage, reach, domains] = await Promise.all([
    withDearly(checkStored, { project }).catch((error: unknown) => [failure("database", error)]),
    checkReach(project),
    checkDomains(project, dns).catch((error: unknown) => [failure("DNS", error)]),
  ]);
  const settings = project.warnings?.length ? warning(project.warnings.join(" ")) : passed("Valid");
  const checks: Finding[] = [{ check: "settings", ...settings }, ...storage, ...reach, ...domains];
  const ok = checks.every(({ status }) => status !== "failed");
  failIf(!ok);
  if (json) await printJson({ ok, checks });
  else stdout.lines(table(checks.map(({ check, status, detail }) => [[MARKS[status], " ", check], detail])));
}

async function checkStored(dearly: Dearly): Promise<Finding[]> {
  return [
    ...(await checkStorage(dearly)),
    await checkPeople(dearly),
    await checkConsent(dearly),
    ...(await findAlerts(dearly)),
    ...(await checkTracking(dearly)),
  ];
}
