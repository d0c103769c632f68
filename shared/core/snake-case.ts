/** A copy whose own keys are in snake_case, as in all JSON that Dearly gives. Values are left as they are. */
export function snakeCased(value: object): Record<string, unknown> {
  const snake = (key: string): string => key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [snake(key), item]));
}
