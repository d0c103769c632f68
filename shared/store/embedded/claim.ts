import { linkSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { codeOf } from "../../core/errors.js";

// One keeper at a time runs a folder's server: the one whose claim file has the highest number. Taking over from a
// dead keeper means creating the next number, which only one contender can do. No one ever removes the highest claim,
// so there is no moment at which two could both find the folder free.

export interface Claim {
  host: string;
  /** The identity of the folder that was claimed. A copy of the folder has another. */
  folder: string;
  pid: number;
  /** Where the keeper listens, on loopback. */
  port: number;
  token: string;
}

/** How often a live keeper touches its claim, in milliseconds. One that ends sets the time to zero. */
export const HEARTBEAT_MS = 1000;

export const claimFile = (folder: string, number: number): string => join(folder, `keeper-${number}.json`);

function claimNumbers(folder: string): number[] {
  return readdirSync(folder).flatMap((name) => /^keeper-(\d+)\.json$/.exec(name)?.slice(1).map(Number) ?? []);
}

export const newestClaimNumber = (folder: string): number => Math.max(0, ...claimNumbers(folder));

/** Nothing when the claim is gone, or was cut short by a power failure. */
export function readClaim(folder: string, number: number): (Claim & { touchedAt: number }) | undefined {
  const file = claimFile(folder, number);
  try {
    return { ...(JSON.parse(readFileSync(file, "utf8")) as Claim), touchedAt: statSync(file).mtimeMs };
  } catch (error) {
    if (error instanceof SyntaxError || codeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

/** Whether this process now keeps the folder. */
export function takeClaim(folder: string, number: number, claim: Claim): boolean {
  const draft = join(folder, `keeper-${claim.token}.draft`);
  writeFileSync(draft, JSON.stringify(claim), { mode: 0o600 });
  try {
    // Unlike a rename, a link fails if the name is taken; unlike an exclusive open, it shows the file whole.
    linkSync(draft, claimFile(folder, number));
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw error;
  } finally {
    rmSync(draft);
  }
  // A slow contender can create a number that has since been passed and removed.
  if (newestClaimNumber(folder) !== number) return false;
  for (const older of claimNumbers(folder)) {
    if (older < number) rmSync(claimFile(folder, older), { force: true });
  }
  return true;
}
