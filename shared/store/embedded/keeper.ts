// The keeper is a small process of its own that runs the embedded server for as long as any Dearly process holds a
// connection to it. The system closes that connection however its holder ends, so the server never stays behind.
// Usage: node keeper.js FOLDER CLAIM_NUMBER
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { utimes } from "node:fs/promises";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { hostname } from "node:os";
import { DearlyError, type ErrorCode, messageOf } from "../../core/errors.js";
import { claimFile, HEARTBEAT_MS, takeClaim } from "./claim.js";
import { folderIdentity } from "./processes.js";
import { supervise } from "./supervise.js";

/** A holder sends the claim's token. The keeper echoes it at once, and sends this line when the server is up. */
export type KeeperAnswer = { url: string } | { code: ErrorCode; message: string };

const FIRST_HOLDER_LIMIT_MS = 30_000;

const [folder = "", claimArgument = ""] = process.argv.slice(2);
const claimNumber = Number(claimArgument);
const token = randomBytes(16).toString("hex");
const holders = new Set<Socket>();
const unwanted = new AbortController();
let giveAnswer: (answer: KeeperAnswer) => void;
const answer = new Promise<KeeperAnswer>((resolve) => (giveAnswer = resolve));

function admit(socket: Socket): void {
  socket.on("error", () => socket.destroy());
  socket.on("end", () => leave(socket));
  socket.on("close", () => leave(socket));
  socket.once("data", (sent) => {
    if (sent.toString().trim() !== token) return void socket.destroy();
    socket.write(`${token}\n`);
    // One who comes during shutdown gets no answer. It sees this process end, and starts the next keeper.
    if (unwanted.signal.aborted) return;
    holders.add(socket);
    void answer.then((line) => socket.write(`${JSON.stringify(line)}\n`));
  });
}

/** The last holder's connection stays open until the server has stopped, which is how it can wait for that. */
function leave(socket: Socket): void {
  if (holders.delete(socket) && holders.size === 0) unwanted.abort();
  else socket.destroy();
}

async function touchClaim(at: Date): Promise<void> {
  // Without its folder there is nothing left to keep.
  await utimes(claimFile(folder, claimNumber), at, at).catch(() => unwanted.abort());
}

async function keep(): Promise<void> {
  const heartbeat = setInterval(() => void touchClaim(new Date()), HEARTBEAT_MS);
  setTimeout(() => holders.size === 0 && unwanted.abort(), FIRST_HOLDER_LIMIT_MS);
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => unwanted.abort());

  let served = false;
  try {
    await supervise(folder, unwanted.signal, (url) => {
      served = true;
      giveAnswer({ url });
    });
  } catch (error) {
    giveAnswer({ code: error instanceof DearlyError ? error.code : "unreachable", message: messageOf(error) });
    // Those who wait for a first answer need time to hear it. Those who had one will start a new keeper.
    if (!served && !unwanted.signal.aborted) await once(unwanted.signal, "abort");
  }
  clearInterval(heartbeat);
  await touchClaim(new Date(0));
}

const listener = createServer({ allowHalfOpen: true }, admit).listen(0, "127.0.0.1");
await once(listener, "listening");
const { port } = listener.address() as AddressInfo;
const claim = { host: hostname(), folder: folderIdentity(folder), pid: process.pid, port, token };
if (takeClaim(folder, claimNumber, claim)) {
  // The process that started this one may be gone already, and others may still want the server.
  process.stdout.on("error", () => undefined).write("claimed\n");
  await keep();
}
process.exit(0);
