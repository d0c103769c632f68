import type { Command } from "commander";
import type { Project } from "../../../shared/config/project.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { findAlerts } from "../doctor/alerts.js";
import { checkConsent } from "../doctor/consent.js";
import { failure, type Finding, ok as passed, warning } from "../doctor/finding.js";
import { checkPeople } from "../doctor/people.js";
import { checkReach } from "../doctor/reach.js";
import { checkStorage } from "../doctor/storage.js";
import { EXIT, failIf } from "../exit-status.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { currentProject } from "../project.js";
import { withDearly } from "../session.js";
import { printJson, stdout } from "../terminal/screen.js";
import { MARKS, table } from "../terminal/text.js";

export function define(command: Command): void {
  command
    .description("Check the settings, the database, the queue and each provider's credentials. It sends no message.")
    .addOption(jsonOption())
    .addHelpText("after", examples("doctor"))
    .action(run);
}

async function run({ json }: JsonFlag): Promise<void> {
  let project: Project;
  try {
    project = await currentProject();
  } catch (error) {
    // The usual report of an error shows the line in dearly.yaml.
    if (!json) throw error;
    process.exitCode = EXIT.wrong;
    return void (await printJson({ ok: false, checks: [failure("settings", error)] }));
  }

  const [storage, reach] = await Promise.all([
    withDearly(checkStored, { project }).catch((error: unknown) => [failure("database", error)]),
    checkReach(project),
  ]);
  const settings = project.warnings?.length ? warning(project.warnings.join(" ")) : passed("Valid");
  const checks: Finding[] = [{ check: "settings", ...settings }, ...storage, ...reach];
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
  ];
}
