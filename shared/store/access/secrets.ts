import { hash, randomBytes } from "node:crypto";

/** In hex, so that a double click selects all of it. */
export function newSecret(): string {
  return randomBytes(24).toString("hex");
}

/** A fast hash is enough, since no one can search 192 random bits. */
export function digestOf(secret: string): string {
  return hash("sha256", secret);
}
