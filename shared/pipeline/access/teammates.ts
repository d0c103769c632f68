import { randomUUID } from "node:crypto";
import type { Project } from "../../config/project.js";
import { addressKey, normalizeEmail } from "../../core/addresses.js";
import { DAY, MINUTE } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import { addAuditEntry, renameInAuditLog } from "../../store/access/audit-log.js";
import { createTeammateSession } from "../../store/access/sessions.js";
import * as store from "../../store/access/teammates.js";
import type { Role, Teammate } from "../../store/access/teammates.js";
import { mailDirectly, mailersOf } from "../runtime/direct-mail.js";
import { onDatabase } from "../runtime/on-database.js";
import type { Dearly, Queryable } from "../runtime/open.js";
import type { Actor } from "./audit-log.js";

export { type Role, ROLES, type Teammate } from "../../store/access/teammates.js";

export interface Invitation {
  teammate: Teammate;
  /** It signs them in once. It cannot be shown again. */
  link: string;
  /** Whether a provider took an email with the link. */
  emailed: boolean;
}

const INVITATION_DAYS = 7;
const SIGN_IN_MINUTES = 15;
const FORGOTTEN = "(forgotten)";

/** What the audit log says of each change. It is written with the change, wherever that came from. */
const SUMMARIES = {
  inviteTeammate: "Invite a teammate",
  reinviteTeammate: "Give a teammate a new link",
  changeTeammateRole: "Change a teammate's role",
  removeTeammate: "Remove a teammate",
  createSession: "Sign in",
};

export const listTeammates = onDatabase(store.listTeammates);

export const actorOf = ({ id, email }: Pick<Teammate, "id" | "email">): Actor => ({
  id: `teammate:${id}`,
  name: email,
});

export async function inviteTeammate(dearly: Dearly, by: Actor, written: string, role: Role): Promise<Invitation> {
  const email = normalizeEmail(written);
  if (!email) throw new DearlyError("invalid_input", `${JSON.stringify(written)} is not one email address.`);
  return invite(dearly, by, "inviteTeammate", async (transaction) => {
    const teammate = await store.insertTeammate(transaction, addressKey(email), role);
    if (teammate) return teammate;
    throw new DearlyError("conflict", `${email} is a teammate already. Change their role, or give them a new link.`);
  });
}

/** For someone whose invitation ran out, or who cannot get email. Their earlier links stop working. */
export function reinviteTeammate(dearly: Dearly, by: Actor, ref: string): Promise<Invitation> {
  return invite(dearly, by, "reinviteTeammate", (transaction) => requireTeammate(transaction, ref));
}

async function invite(
  dearly: Dearly,
  by: Actor,
  action: "inviteTeammate" | "reinviteTeammate",
  find: (transaction: Queryable) => Promise<Teammate>,
): Promise<Invitation> {
  const { teammate, token } = await dearly.db.transaction(async (transaction) => {
    const found = await find(transaction);
    await store.deleteLinks(transaction, found.id);
    await note(transaction, by, action, `${found.email} as ${found.role}`);
    return { teammate: found, token: await store.createLink(transaction, found.id, INVITATION_DAYS * DAY) };
  });
  const link = linkOf(dearly.project, token);
  const text =
    `You have been invited to Dearly, with the role of ${teammate.role}. Open this link to sign in:\n\n${link}\n\n` +
    `It works once, within ${INVITATION_DAYS} days. After that, sign in with your email address.\n`;
  return { teammate, link, emailed: await mail(dearly, teammate, "Your invitation to Dearly", text) };
}

/** Takes effect at their next request. */
export function changeRole({ db }: Dearly, by: Actor, ref: string, role: Role): Promise<Teammate> {
  return db.transaction(async (transaction) => {
    const teammate = await requireTeammate(transaction, ref);
    refuseOwn(by, teammate);
    await note(transaction, by, "changeTeammateRole", `${teammate.email} from ${teammate.role} to ${role}`);
    return store.setRole(transaction, teammate.id, role);
  });
}

/** Ends their sessions and links at once. `forget` takes their address out of the audit log, even if they left earlier. */
export function removeTeammate({ db }: Dearly, by: Actor, ref: string, { forget = false } = {}): Promise<void> {
  return db.transaction(async (transaction) => {
    const teammate = await store.lockTeammate(transaction, addressKey(ref));
    if (teammate) {
      refuseOwn(by, teammate);
      await store.deleteTeammate(transaction, teammate.id);
      await note(transaction, by, "removeTeammate", teammate.email);
    }
    const email = teammate?.email ?? addressKey(ref);
    const renamed = forget && email.includes("@") ? await renameInAuditLog(transaction, email, FORGOTTEN) : 0;
    if (!teammate && renamed === 0) throw noSuchTeammate(ref);
  });
}

/** Emails a link if the address is a teammate's. Do not let a caller see how long it takes, or whether it failed. */
export async function sendSignInLink(dearly: Dearly, written: string): Promise<void> {
  const { db, project } = dearly;
  const teammate = await store.takeLinkRequest(db, addressKey(written.trim()));
  if (!teammate) return;
  const link = linkOf(project, await store.createLink(db, teammate.id, SIGN_IN_MINUTES * MINUTE));
  const text =
    `Open this link to sign in to Dearly:\n\n${link}\n\n` +
    `It works once, within ${SIGN_IN_MINUTES} minutes. If you did not ask for it, you need do nothing.\n`;
  if (mailersOf(project).length === 0)
    dearly.log.warn("A teammate asked for a sign-in link, and no provider sends email");
  await mail(dearly, teammate, "Sign in to Dearly", text);
}

/** Trades a link's secret for a session's. Nothing for a link that is unknown, used or too old. */
export function signInByLink(
  { db }: Dearly,
  token: string,
): Promise<{ teammate: Teammate; secret: string } | undefined> {
  return db.transaction(async (transaction) => {
    const teammate = await store.spendLink(transaction, token);
    if (!teammate) return undefined;
    await note(transaction, actorOf(teammate), "createSession", null);
    return { teammate, secret: await createTeammateSession(transaction, teammate.id) };
  });
}

/** From the settings, since a request's Host is the caller's to choose. The secret is in the fragment, which no GET sends. */
function linkOf(project: Project, token: string): string {
  return `${studioUrlOf(project)}/studio/#signin=${token}`;
}

function studioUrlOf({ teammates, publicUrl, port }: Project): string {
  return (teammates?.url ?? publicUrl ?? `http://localhost:${port}`).replace(/(\/studio)?\/*$/, "");
}

async function mail(dearly: Dearly, { id, email: to }: Teammate, subject: string, text: string): Promise<boolean> {
  const { project, log } = dearly;
  if (mailersOf(project).length === 0) return false;
  const from = project.teammates?.from ?? project.alerts?.from ?? `dearly@${new URL(studioUrlOf(project)).hostname}`;
  const reply = await mailDirectly(dearly, { id: `link-${randomUUID()}`, from, to, subject, text });
  if (reply !== undefined) log.warn({ teammate: id, reply }, "A teammate's link could not be emailed");
  return reply === undefined;
}

function note(transaction: Queryable, by: Actor, action: keyof typeof SUMMARIES, target: string | null): Promise<void> {
  return addAuditEntry(transaction, { actor: by.name, actorId: by.id, action, summary: SUMMARIES[action], target });
}

async function requireTeammate(transaction: Queryable, ref: string): Promise<Teammate> {
  const teammate = await store.lockTeammate(transaction, addressKey(ref));
  if (teammate) return teammate;
  throw noSuchTeammate(ref);
}

function noSuchTeammate(ref: string): DearlyError {
  return new DearlyError("not_found", `There is no teammate ${JSON.stringify(ref)}. List them with: dearly teammates`);
}

/** So that the last admin cannot lock everyone out. */
function refuseOwn(by: Actor, teammate: Teammate): void {
  if (by.id === actorOf(teammate).id)
    throw new DearlyError("conflict", "You cannot remove yourself or change your own role. Ask another admin.");
}
