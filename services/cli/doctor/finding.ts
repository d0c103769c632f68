import { messageOf } from "../../../shared/core/errors.js";

export interface Finding {
  /** What was checked, such as "database" or "provider mail". */
  check: string;
  /** `skipped` is for what cannot be checked. */
  status: "ok" | "warning" | "failed" | "skipped";
  detail: string;
}

export type Verdict = Omit<Finding, "check">;

export const ok = (detail: string): Verdict => ({ status: "ok", detail });
export const warning = (detail: string): Verdict => ({ status: "warning", detail });

export function failure(check: string, error: unknown): Finding {
  return { check, status: "failed", detail: messageOf(error) };
}

/** One check that throws does not keep the others from running. */
export async function attempt(check: string, run: () => Verdict | Promise<Verdict>): Promise<Finding> {
  try {
    return { check, ...(await run()) };
  } catch (error) {
    return failure(check, error);
  }
}
