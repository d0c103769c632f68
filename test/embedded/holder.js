// Holds the embedded server as a Dearly process would. Usage: node holder.js INSTALLATION DATA_DIR
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [installation, dataDir] = process.argv.slice(2);
const { startEmbedded } = await import(pathToFileURL(join(installation, "dist/shared/store/embedded/server.js")));

try {
  const server = await startEmbedded(dataDir);
  const alive = setInterval(() => undefined, 1000);
  process.on("SIGINT", () => console.log("draining"));
  process.on("SIGTERM", () => server.release().then(() => clearInterval(alive)));
  console.log(`holding ${server.url}`);
} catch (error) {
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 2;
}
