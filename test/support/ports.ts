import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";

// Below the ports that the system and the embedded server hand out, either of which could take one before its test does.
// Browsers and fetch refuse 10080.
const FIRST_PORT = 10_100;
const PORTS_PER_RUNNER = 2400;
const RUNNERS = 4;

const firstOwnPort = FIRST_PORT + (Number(process.env.VITEST_POOL_ID ?? 0) % RUNNERS) * PORTS_PER_RUNNER;
let turn = randomInt(PORTS_PER_RUNNER);

/** A loopback port that nothing listens on, and that no other test of this run is given meanwhile. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = firstOwnPort + (turn++ % PORTS_PER_RUNNER);
    const server = createServer().listen(port, "127.0.0.1");
    try {
      await once(server, "listening");
    } catch (error) {
      if (error.code === "EADDRINUSE") continue;
      throw error;
    }
    await once(server.close(), "close");
    return port;
  }
}
