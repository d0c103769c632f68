import { expect } from "vitest";

const wordsOf = (text: string) => text.match(/[\p{L}\p{N}]+/gu);
const linksOf = (text: string) => text.match(/https?:\/\/[^\s"<>()]+/g);

/** A later release may lay an email out differently. It must say the same, and lead to the same places. */
function gist(key: string, value: unknown) {
  if (key === "bytes") return undefined;
  if (typeof value !== "string") return value;
  if (key === "text") return { words: wordsOf(value), links: linksOf(value) };
  if (key !== "html") return value;
  const body = value.replace(/<head>[^]*<\/head>|<!--[^]*?-->/g, "");
  return { words: wordsOf(body.replace(/<[^>]*>/g, " ")), links: linksOf(body) };
}

const comparable = (answer: unknown) => JSON.parse(JSON.stringify(answer, gist));

/** Asks again all that a release was asked. Answers may have gained fields. */
export async function expectSameAnswers(answers: Record<string, unknown>, get: (path: string) => Promise<unknown>) {
  for (const [path, answer] of Object.entries(answers)) {
    const [now, then] = [await get(`/v1${path}`), answer].map(
      path.endsWith("/message") ? comparable : (whole) => whole,
    );
    expect(now, path).toMatchObject(then);
  }
}
