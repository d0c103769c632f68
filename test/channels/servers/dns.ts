import { createSocket } from "node:dgram";
import { once } from "node:events";

const [NO_ERROR, SERVER_FAILURE, NO_SUCH_NAME] = [0, 2, 3];
const words = (...numbers) => Buffer.from(numbers.flatMap((number) => [number >> 8, number & 255]));

/** A DNS server on loopback that knows only TXT records. A name whose records are null gets SERVFAIL. */
export async function startDns(zone: Record<string, string[] | null> = {}) {
  const socket = createSocket("udp4", (query, { port, address }) => {
    const labels = [];
    let at = 12;
    for (; query[at] > 0; at += query[at] + 1) labels.push(query.toString("latin1", at + 1, at + 1 + query[at]));
    const records = dns.zone[labels.join(".").toLowerCase()];
    const code = records ? NO_ERROR : records === null ? SERVER_FAILURE : NO_SUCH_NAME;
    const answers = (records ?? []).map((text) => {
      const data = Buffer.concat(
        text.match(/.{1,255}/g).map((part) => Buffer.from([part.length, ...Buffer.from(part)])),
      );
      // The question's name, TXT, IN, and no time to live.
      return Buffer.concat([words(0xc00c, 16, 1, 0, 0, data.length), data]);
    });
    const head = words(query.readUInt16BE(0), 0x8180 | code, 1, answers.length, 0, 0);
    socket.send(Buffer.concat([head, query.subarray(12, at + 5), ...answers]), port, address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const dns = {
    zone,
    address: `127.0.0.1:${socket.address().port}`,
    stop: () => new Promise((resolve) => socket.close(resolve)),
  };
  return dns;
}
