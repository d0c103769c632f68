// An SMTP server that accepts all and keeps nothing, so that it costs the machine as little as it can.
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createSecureContext, type SecureContextOptions, TLSSocket } from "node:tls";

export interface Totals {
  accepted: number;
  bytes: number;
  /** How many came over TLS with a DKIM signature. */
  secured: number;
}

export type SinkEvent = { port: number } | Totals | { watched: string };

const END_OF_DATA = "\r\n.\r\n";
const REPLIES: Record<string, string> = {
  EHLO: "250-sink\r\n250-PIPELINING\r\n250 8BITMIME\r\n",
  DATA: "354 Go ahead\r\n",
  QUIT: "221 Bye\r\n",
};
const BEFORE_TLS: typeof REPLIES = { EHLO: "250-sink\r\n250 STARTTLS\r\n", STAR: "220 Go ahead\r\n" };

/** With a certificate, it offers STARTTLS. */
const secureContext = process.argv[2] && createSecureContext(JSON.parse(process.argv[2]) as SecureContextOptions);
const tell = (event: SinkEvent): unknown => process.send?.(event);
let totals: Totals = { accepted: 0, bytes: 0, secured: 0 };
let awaited = Infinity;

function reportIfReached(): void {
  if (totals.accepted < awaited) return;
  tell(totals);
  [totals, awaited] = [{ accepted: 0, bytes: 0, secured: 0 }, Infinity];
}

function converse(socket: Socket): void {
  const isSecure = socket instanceof TLSSocket;
  const replies = secureContext && !isSecure ? { ...REPLIES, ...BEFORE_TLS } : REPLIES;
  let unread = "";
  let inBody = false;
  let watched: string | undefined;

  function readCommands(chunk: Buffer): void {
    const lines = (unread + chunk.toString("latin1")).split("\r\n");
    unread = lines.pop() ?? "";
    for (const line of lines) if (line.startsWith("RCPT")) watched = /<(urgent[^>]*)>/.exec(line)?.[1];
    inBody = lines.at(-1) === "DATA";
    socket.write(lines.map((line) => replies[line.slice(0, 4)] ?? "250 OK\r\n").join(""));
    if (secureContext && lines[0] === "STARTTLS")
      converse(new TLSSocket(socket.removeAllListeners("data"), { isServer: true, secureContext }));
  }

  function readBody(chunk: Buffer): void {
    if (isSecure && unread === "" && chunk.includes("DKIM-Signature:")) totals.secured++;
    totals.bytes += chunk.length;
    unread = (unread + chunk.toString("latin1", Math.max(0, chunk.length - END_OF_DATA.length))).slice(
      -END_OF_DATA.length,
    );
    if (unread !== END_OF_DATA) return;
    [unread, inBody] = ["", false];
    totals.accepted++;
    if (watched) tell({ watched });
    socket.write("250 Queued\r\n");
    reportIfReached();
  }

  socket.on("data", (chunk: Buffer) => (inBody ? readBody(chunk) : readCommands(chunk)));
  socket.on("error", () => socket.destroy());
}

const server = createServer({ noDelay: true }, (socket) => {
  converse(socket);
  socket.write("220 sink\r\n");
});

server.listen(0, "127.0.0.1", () => tell({ port: (server.address() as AddressInfo).port }));
process.on("message", (count: number) => {
  awaited = count;
  reportIfReached();
});
process.on("disconnect", () => process.exit());
