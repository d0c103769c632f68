/**
 * Gives each request an idempotency key, and the same one whenever it is made again. So if an answer is lost and the
 * send is confirmed once more, it is the same send.
 */
export function sendKeys(): (request: object) => string {
  const keys = new Map<string, string>();
  return (request) => {
    const text = JSON.stringify(request);
    // Browsers keep crypto.randomUUID from pages that are served over plain http.
    const key = keys.get(text) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
    keys.set(text, key);
    return key;
  };
}
