import { findUnappliedConsent, type UnappliedConsent } from "../../../shared/pipeline/consent/unapplied.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { DEARLY } from "../installation.js";
import { counted } from "../terminal/format.js";
import { attempt, type Finding, ok, warning } from "./finding.js";

export function checkConsent(dearly: Dearly): Promise<Finding> {
  return attempt("consent", async () => {
    const found = await findUnappliedConsent(dearly);
    if (found.length === 0) return ok("Every opt-out among people's attributes is applied");
    const listed = found.map(({ key, people }) => `${key} (${counted(people, "person", "people")})`).join(", ");
    return warning(
      `Opt-outs are stored as plain attributes, which stop no message: ${listed}. Apply them: ${applyCommand(found)}`,
    );
  });
}

export function applyCommand(found: readonly UnappliedConsent[]): string {
  const keys = found.map(({ key }) => (/^[\p{L}\p{N}_.]+$/u.test(key) ? key : `'${key.replaceAll("'", "'\\''")}'`));
  const endsOptions = found.some(({ key }) => key.startsWith("-")) ? ["--"] : [];
  return [DEARLY, "consent apply", ...endsOptions, ...keys].join(" ");
}
