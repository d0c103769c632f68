import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findProgram } from "./needs.js";
import { freePort } from "./ports.js";
import { waitFor } from "./wait.js";

const postfix = findProgram("postfix");

/** Postfix starts only as root. */
export const hasPostfix = postfix !== undefined && process.getuid?.() === 0;

// It has no service that sends or delivers, so all that it accepts stays in its queue.
const SERVICES = `
cleanup unix n - n - 0 cleanup
rewrite unix - - n - - trivial-rewrite
proxymap unix - - n - - proxymap
anvil unix - - n - 1 anvil
postlog unix-dgram n - n - 1 postlogd
`;

/** A Postfix of its own on a loopback port, which relays nothing and asks no DNS. `settings` go into main.cf. */
export async function startPostfix(settings: Record<string, string> = {}) {
  const dir = mkdtempSync(join(tmpdir(), "dearly-postfix-"));
  const [config, queue] = [join(dir, "config"), join(dir, "queue")];
  chmodSync(dir, 0o755);
  for (const folder of [config, queue]) mkdirSync(folder);
  const port = await freePort();
  const main = {
    compatibility_level: "3.6",
    queue_directory: queue,
    data_directory: join(dir, "data"),
    maillog_file: join(dir, "log"),
    maillog_file_prefixes: dir,
    myhostname: "relay.example.net",
    inet_interfaces: "127.0.0.1",
    inet_protocols: "ipv4",
    mynetworks: "127.0.0.0/8",
    mydestination: "",
    alias_maps: "",
    alias_database: "",
    smtpd_peername_lookup: "no",
    smtp_dns_support_level: "disabled",
    // These would slow a client down after its refusals, and while no queue manager takes what it sent.
    smtpd_error_sleep_time: "0",
    in_flow_delay: "0",
    ...settings,
  };
  const lines = Object.entries(main).map(([name, value]) => `${name} = ${value}\n`);
  writeFileSync(join(config, "main.cf"), lines.join(""));
  writeFileSync(join(config, "master.cf"), `127.0.0.1:${port} inet n - n - - smtpd${SERVICES}`);

  const run = (program: string, ...args: string[]) =>
    execFileSync(findProgram(program) ?? program, ["-c", config, ...args], { encoding: "utf8", stdio: "pipe" });
  // This makes the queue's folders.
  run("postfix", "check");
  const daemons = run("postconf", "-h", "daemon_directory").trim();
  const master = spawn(join(daemons, "master"), ["-c", config], { stdio: "ignore", detached: true });
  const exited = once(master, "exit");
  await waitFor(async () => {
    const socket = connect(port, "127.0.0.1");
    return once(socket, "data").finally(() => socket.destroy());
  });

  return {
    url: `smtp://127.0.0.1:${port}`,
    /** The message that it queued with this reply, after its envelope. */
    read: (reply: string) => run("postcat", "-q", /queued as (\w+)/.exec(reply)?.[1] ?? ""),
    async stop() {
      master.kill();
      await exited;
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
