import { existsSync } from "node:fs";
import { access, constants, mkdir, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DearlyError, messageOf } from "../../core/errors.js";
import { entersDirectly, isRoot } from "./account.js";
import { attach, type Hold } from "./attach.js";
import { clusterIn } from "./cluster.js";

export interface EmbeddedServer {
  url: string;
  /** Lets go of the server. If no other process uses it, this settles once it has stopped. */
  release(): Promise<void>;
}

const REATTACH_DELAY_MS = 1000;

/** Starts the PostgreSQL server that lives in `dataDir`, or joins the one that runs there already. */
export async function startEmbedded(dataDir: string): Promise<EmbeddedServer> {
  const folder = await makeFolder(resolve(dataDir));
  const first = await attach(folder);
  let current: Hold | undefined;
  let released = false;

  function keep(hold: Hold): void {
    current = hold;
    hold.socket.unref().on("close", () => {
      current = undefined;
      void reattach();
    });
  }

  /** The keeper was killed. A new one brings the server back at the same address. */
  async function reattach(): Promise<void> {
    while (!released && existsSync(clusterIn(folder))) {
      const hold = await attach(folder).catch(() => undefined);
      if (hold) return released ? letGo(hold) : keep(hold);
      await sleep(REATTACH_DELAY_MS, undefined, { ref: false });
    }
  }

  keep(first);
  return {
    url: first.url,
    async release() {
      released = true;
      if (current) await letGo(current);
    },
  };
}

function letGo({ socket }: Hold): Promise<void> {
  return new Promise((done) => socket.ref().on("close", done).end());
}

async function makeFolder(dataDir: string): Promise<string> {
  const folder = join(dataDir, "database");
  try {
    const created = await mkdir(dataDir, { recursive: true });
    if (created) await writeFile(join(dataDir, ".gitignore"), "*\n");
    // Where the server's account has to walk to its data, it may pass through this folder but not list it.
    await mkdir(folder, { recursive: true, mode: isRoot() && !entersDirectly() ? 0o711 : 0o700 });
    await access(folder, constants.R_OK | constants.W_OK);
    return folder;
  } catch (cause) {
    const message =
      `Cannot keep the embedded database in ${dataDir}: ${messageOf(cause)}. ` +
      "Run Dearly as the user who owns that folder, or set DEARLY_DATA_DIR to a folder that you can write to.";
    throw new DearlyError("invalid_config", message, { cause });
  }
}
