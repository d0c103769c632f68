export const EXIT = {
  ok: 0,
  /** Some delivery or check failed. */
  failed: 1,
  /** The call, the configuration or the input is wrong. */
  wrong: 2,
} as const;

export function failIf(condition: boolean): void {
  if (condition) process.exitCode = EXIT.failed;
}
