import { join } from "node:path";
import { freePort } from "./ports.js";
import { makeProject } from "./project.js";
import { startRedis, type TestRedis } from "./redis.js";
import { waitFor } from "./wait.js";

/** The nodes of a Redis Cluster on loopback. The last has every slot, so the others only redirect. */
export async function startRedisCluster(size: number): Promise<TestRedis[]> {
  const dir = makeProject();
  const start = async () => {
    const bus = await freePort();
    const options = ["--cluster-port", String(bus), "--cluster-config-file", join(dir, `${bus}.conf`)];
    return { bus, ...(await startRedis(["--cluster-enabled", "yes", ...options])) };
  };
  const nodes = await Promise.all(Array.from({ length: size }, start));
  const owner = nodes.at(-1)!;
  await owner.call("cluster", "addslotsrange", 0, 16_383);
  for (const node of nodes.slice(0, -1))
    await node.call("cluster", "meet", "127.0.0.1", new URL(owner.url).port, owner.bus);
  for (const node of nodes)
    await waitFor(async () => /cluster_state:ok/.test(String(await node.call("cluster", "info"))));
  return nodes;
}
