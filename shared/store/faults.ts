import pg from "pg";
import { codeOf, DearlyError, messageOf } from "../core/errors.js";

/** Connection, rollback, resources, operator; an idle transaction that was ended; a primary that became a standby. */
const TRANSIENT_STATE = /^(08|40|53|57|25P03|25006)/;
const NETWORK_CODE =
  /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)(UNREACH|DOWN)|ENETRESET|ENOTCONN|EADDRNOTAVAIL|ENOTFOUND|EAI_\w+|EMFILE|ENFILE|EPROTO|ERR_(SSL|SOCKET)_\w+)$/;
/** The driver gives its own connection errors no code. */
const DRIVER_MESSAGE = /^Connection terminated|is not queryable$|^timeout (expired|exceeded when)|^Query read timeout/;

/** Whether the same statement may succeed later: after a broken connection, a restart, a failover or a deadlock. */
export function isTransientError(error: unknown): boolean {
  if (!(error instanceof Error) || error instanceof DearlyError) return false;
  if (error instanceof pg.DatabaseError) {
    // From the server itself, this is a statement with the wrong number of values. A pooler says it of every fault.
    const isMisuse = error.code === "08P01" && error.routine === "exec_bind_message";
    return !isMisuse && TRANSIENT_STATE.test(error.code ?? "");
  }
  const isConnecting = "syscall" in error && error.syscall === "connect";
  return isConnecting || NETWORK_CODE.test(codeOf(error) ?? "") || DRIVER_MESSAGE.test(error.message);
}

export const NEEDS_UTF8 =
  "Make a database with CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0, and name it in DATABASE_URL.";

export function diskFull(place: string, cause?: unknown): DearlyError {
  const message = `The disk of ${place} is full, so nothing can be stored or sent. Free some space, or enlarge the disk.`;
  return new DearlyError("unreachable", message, { cause });
}

/** A statement's fault that lies in how the server is set up or run, in words that name the fix. */
export function serverFault(cause: unknown): DearlyError | undefined {
  if (!(cause instanceof pg.DatabaseError)) return undefined;
  if (cause.code === "53100") return diskFull("the database", cause);
  if (cause.code === "25006") return readOnly(cause);
  if (cause.code !== "22P05" || !cause.message.includes("no equivalent in encoding")) return undefined;
  const message = `The database's encoding cannot hold this text. ${NEEDS_UTF8} Move to it with backup and restore.`;
  return new DearlyError("invalid_config", message, { cause });
}

export function readOnly(cause?: unknown): DearlyError {
  const causes = "DATABASE_URL names a replica, or a managed server has stopped writes since its disk is full";
  return new DearlyError("unreachable", `The database is read-only: ${causes}.`, { cause });
}

/** By what the error's code and message, joined by a space, match. The first that does is used. */
const CONNECTION_FIXES: [RegExp, string][] = [
  [
    /SELF_SIGNED_CERT|^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/,
    "Its certificate is from an authority that this machine does not trust. Add sslrootcert=/path/to/ca.pem to " +
      "DATABASE_URL, or use sslmode=no-verify to encrypt without checking who answers.",
  ],
  [/^ERR_TLS_CERT_ALTNAME_INVALID/, "In DATABASE_URL, use a host name that its certificate has."],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)/, "Renew its certificate, or check this machine's clock."],
  [/does not support SSL/, "Turn on TLS in the server, or use sslmode=disable in DATABASE_URL."],
  [/no encryption|SSL off|SSL required/, "Add sslmode=require to DATABASE_URL, or allow this client on the server."],
  [/^(ENOENT|EACCES|EISDIR) .*, (open|read)\b/, "Check the files that DATABASE_URL names, such as sslrootcert."],
  [/pg_hba\.conf/, "Allow this machine and user in the server's pg_hba.conf."],
  [/^28|password|authentication/, "Check the user and password in DATABASE_URL, and percent-encode any symbols."],
  [/^3D000|no such database/, "Create it with CREATE DATABASE, or correct its name in DATABASE_URL."],
  [/^42501/, "Give the user in DATABASE_URL that right, with GRANT CONNECT ON DATABASE."],
  [/^53300|no more connections/, "Raise its limit on connections, or run fewer Dearly processes."],
  [/query_wait_timeout/, "Its pooler has no free connection. Allow 20 for each Dearly process."],
  [/^53100/, "Its disk is full. Free some space, or enlarge the disk."],
  [/^ENOTFOUND|^EAI_/, "Check the host name in DATABASE_URL."],
];

export function cannotConnect(cause: unknown): DearlyError {
  const reason = messageOf(cause).replace(/\.$/, "");
  const [, fix = "Check DATABASE_URL, and that the server is running."] =
    CONNECTION_FIXES.find(([pattern]) => pattern.test(`${codeOf(cause)} ${reason}`)) ?? [];
  return new DearlyError("unreachable", `Cannot use PostgreSQL: ${reason}. ${fix}`, { cause });
}
