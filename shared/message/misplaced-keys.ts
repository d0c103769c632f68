import type { Problem } from "../core/problems.js";

/** What people expect to write in template.yaml, and where it goes instead. */
const ELSEWHERE: [key: RegExp, hint: string][] = [
  [
    /\bemail\.(text|html|body|mjml|content)$/,
    "The body is a file beside template.yaml: email.mjml or email.html, and email.txt for plain text.",
  ],
  [/\b(email|sms|push)\.to$/, "Each send names its recipients: dearly send TEMPLATE --to people.csv."],
  [/\b(sms|push|in_app)\.(text|message|content)$/, "Did you mean body?"],
];

export function withWhereItGoes(problem: Problem): Problem {
  const found = problem.code === "unknown_key" ? ELSEWHERE.find(([key]) => key.test(problem.message)) : undefined;
  return found ? { ...problem, hint: found[1] } : problem;
}
