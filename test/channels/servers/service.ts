import assert from "node:assert/strict";
import { verify } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createHttp2Server } from "node:http2";
import { buffer } from "node:stream/consumers";

export interface Answer {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
}

/** `drop` and `stall` come after the whole request has been read. */
export type Fault = Answer | "drop" | "stall";

export interface Request {
  method: string;
  url: string;
  headers: Record<string, string>;
  body: Buffer;
}

/** Answers a request. A message goes through `accept`, once it has been checked. A broken rule is thrown. */
type Handler = (request: Request, accept: (message: { to: string }, answer: Answer) => Fault) => Fault;

/** The part that every stand-in for a provider shares: a loopback server, what it received, and faults on demand. */
export async function startService(handle: Handler, { http2 = false } = {}) {
  const rules: { fault: Fault; to?: string; times: number }[] = [];
  const sockets = new Set();

  function accept(message, answer) {
    const rule = rules.find(({ to, times }) => times > 0 && (!to || to === message.to));
    if (rule) rule.times--;
    (rule ? service.refused : service.received).push(message);
    return rule?.fault ?? answer;
  }

  async function respond(incoming, response) {
    const { method, url, headers } = incoming;
    let answer: Fault;
    try {
      answer = handle({ method, url, headers, body: await buffer(incoming) }, accept);
    } catch (error) {
      answer = { status: 400, body: `Against the protocol: ${error.message}` };
    }
    if (answer === "drop") return service.dropConnections();
    if (answer === "stall") return;
    const { status, body = "" } = answer;
    response.writeHead(status, answer.headers).end(typeof body === "string" ? body : JSON.stringify(body));
  }

  const server = (http2 ? createHttp2Server : createServer)(respond).listen(0, "127.0.0.1");
  server.on("connection", (socket) => {
    service.connections++;
    sockets.add(socket.on("close", () => sockets.delete(socket)));
  });
  await once(server, "listening");

  const service = {
    server,
    url: `http://127.0.0.1:${server.address().port}`,
    received: [],
    /** Sound messages that met a fault. */
    refused: [],
    connections: 0,
    fail: (fault: Fault, { to = undefined, times = 1 } = {}) => void rules.push({ fault, to, times }),
    heal: () => void (rules.length = 0),
    receivedBy: (to: string) => service.received.filter((message) => message.to === to),
    dropConnections: () => sockets.forEach((socket) => socket.destroy()),
    async stop() {
      service.dropConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return service;
}

/** The header and claims of a JSON Web Token, if this key signed it with this algorithm. */
export function openJwt(jwt: string, key, algorithm: "RS256" | "ES256") {
  const parts = jwt.split(".");
  assert.equal(parts.length, 3);
  const [header, claims] = parts.slice(0, 2).map((part) => JSON.parse(Buffer.from(part, "base64url").toString()));
  assert.equal(header.alg, algorithm);
  const signed = Buffer.from(`${parts[0]}.${parts[1]}`);
  const isSigned = verify("sha256", signed, { key, dsaEncoding: "ieee-p1363" }, Buffer.from(parts[2], "base64url"));
  return isSigned ? { header, claims } : undefined;
}

export const nowInSeconds = () => Date.now() / 1000;
export const pemOf = (privateKey) => privateKey.export({ type: "pkcs8", format: "pem" });
