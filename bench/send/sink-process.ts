// An SMTP server that accepts all and keeps nothing, so that it costs the machine as little as it can.
import { createServer, type AddressInfo } from "node:net";

export type SinkNews = { port: number } | { accepted: number; bytes: number } | { watched: string };

const END_OF_DATA = "\r\n.\r\n";
const REPLIES: Record<string, string> = {
  EHLO: "250-sink\r\n250-PIPELINING\r\n250 8BITMIME\r\n",
  DATA: "354 Go ahead\r\n",
  QUIT: "221 Bye\r\n",
};

const tell = (news: SinkNews): unknown => process.send?.(news);
let totals = { accepted: 0, bytes: 0 };

const server = createServer({ noDelay: true }, (socket) => {
  let unread = "";
  let inBody = false;
  let watched: string | undefined;

  function readCommands(chunk: Buffer): void {
    const lines = (unread + chunk.toString("latin1")).split("\r\n");
    unread = lines.pop() ?? "";
    for (const line of lines) if (line.startsWith("RCPT")) watched = /<(urgent[^>]*)>/.exec(line)?.[1];
    inBody = lines.at(-1) === "DATA";
    socket.write(lines.map((line) => REPLIES[line.slice(0, 4)] ?? "250 OK\r\n").join(""));
  }

  function readBody(chunk: Buffer): void {
    totals.bytes += chunk.length;
    unread = (unread + chunk.toString("latin1", Math.max(0, chunk.length - END_OF_DATA.length))).slice(
      -END_OF_DATA.length,
    );
    if (unread !== END_OF_DATA) return;
    [unread, inBody] = ["", false];
    totals.accepted++;
    if (watched) tell({ watched });
    socket.write("250 Queued\r\n");
  }

  socket.on("data", (chunk: Buffer) => (inBody ? readBody(chunk) : readCommands(chunk)));
  socket.on("error", () => socket.destroy());
  socket.write("220 sink\r\n");
});

server.listen(0, "127.0.0.1", () => tell({ port: (server.address() as AddressInfo).port }));
process.on("message", () => {
  tell(totals);
  totals = { accepted: 0, bytes: 0 };
});
process.on("disconnect", () => process.exit());
