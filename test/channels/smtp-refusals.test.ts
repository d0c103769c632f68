import { expect, test } from "vitest";
import { SmtpRefusals } from "../../shared/channels/email/smtp-refusals.js";
import { gistOf, withoutRecipient } from "../../shared/channels/refusal-words.js";

const mail = { sender: "shop@example.com", author: "shop@example.com", recipients: ["workshop@example.com"] };

function judged(text: string, stage = "recipient", refusals = new SmtpRefusals()) {
  const { outcome, scope } = refusals.judge(stage, { code: Number(text.slice(0, 3)), text }, mail);
  return [outcome, scope].filter(Boolean).join(" ");
}

test.each([
  ["550 No Such User Here", "suppress"],
  ["550 Unknown user", "suppress"],
  ["553 5.3.0 <workshop@example.com>... User unknown", "suppress"],
  ["550 Mailbox workshop@example.com does not exist", "suppress"],
  ["550 sorry, no mailbox here by that name (#5.1.1)", "suppress"],
  ["550 5.2.1 The email account that you tried to reach is inactive", "suppress"],
  ["550 5.2.1 This user is receiving mail at a rate that prevents more from being delivered", "fail recipient"],
  ["550 5.2.1 The user is receiving mail too quickly", "fail recipient"],
  ["552 5.2.2 Over quota", "fail recipient"],
  ["550 Requested action not taken: mailbox unavailable", "fail recipient"],
  ["550 Unrouteable address", "fail recipient"],
  ["550 5.4.1 Recipient address rejected: Access denied", "fail recipient"],
  ["550 5.7.1 Unknown user", "fail recipient"],
  ["450 4.1.1 User unknown", "retry"],
  ["450 4.7.1 <shop@example.com>: Sender address rejected: Greylisted for 5 minutes", "retry"],
  ["450 4.1.8 <shop@example.com>: Sender address rejected: Domain not found", "stop sender"],
  ["550 5.1.0 <shop@example.com>: Sender address rejected: User unknown in local recipient table", "stop sender"],
  ["550-Verification failed for <shop@example.com> Unrouteable address Sender verify failed", "stop sender"],
  ["550 The from address does not match a verified Sender Identity", "stop sender"],
  ["554 Message rejected: Email address is not verified. These failed the check: shop@example.com", "stop sender"],
  ["554 Message rejected: Email address is not verified. These failed the check: workshop@example.com", "fail"],
  ["550 relay not permitted", "fail"],
])("%s: %s", (text, expected) => expect(judged(text)).toBe(expected));

test("a login that is asked for at RCPT TO stops the provider only while it has accepted nothing", () => {
  const [fresh, working] = [new SmtpRefusals(), new SmtpRefusals()];
  working.accepted();
  const thrice = (refusals) => [1, 2, 3].map(() => judged("530 5.7.0 Log in first", "recipient", refusals));
  expect(thrice(fresh)).toEqual(["retry", "retry", "stop"]);
  expect(thrice(working)).toEqual(["retry", "retry", "retry"]);
});

test("refusals are the same whatever their ids and recipients, and differ by their codes", () => {
  const gist = (code, to, id) => gistOf(withoutRecipient(`550 ${code} <${to}>: Blocked. ${id} - mx`, { to }));
  expect(gist("5.7.1", "a@example.com", "x7-20a")).toBe(gist("5.7.1", "bo@example.org", "9ab.33"));
  expect(gist("5.7.1", "a@example.com", "1")).not.toBe(gist("5.7.9", "a@example.com", "1"));
  expect(withoutRecipient("No route to 14155550101.", { to: "+14155550101" })).toBe("No route to RECIPIENT.");
});
