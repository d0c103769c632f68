// Usage: node scripts/build.js [code] [types] [studio]. With no argument, builds all three.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const STUDIO = join("services", "studio");
const CLI = "dist/services/cli/main.js";

async function code() {
  const roots = ["services", "shared", "bench"].filter((root) => existsSync(root));
  const files = roots
    .flatMap((root) => readdirSync(root, { recursive: true }).map((file) => join(root, file)))
    .filter((file) => !file.startsWith(STUDIO));
  for (const root of roots) rmSync(join("dist", root), { recursive: true, force: true });
  await build({
    entryPoints: files.filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts")),
    outdir: "dist",
    outbase: ".",
    platform: "node",
    format: "esm",
    target: "node20",
  });
  for (const file of files.filter((name) => name.endsWith(".sql"))) cpSync(file, join("dist", file));
  if (existsSync(CLI)) chmodSync(CLI, 0o755);
}

function run(script, ...args) {
  execFileSync(process.execPath, [join("node_modules", script), ...args], { stdio: "inherit" });
}

const steps = {
  code,
  types: () => run("typescript/bin/tsc", "-p", "tsconfig.types.json"),
  studio: () => existsSync(STUDIO) && run("vite/bin/vite.js", "build", STUDIO, "--logLevel", "warn"),
};

// In a checkout, each "npx dearly" runs the prepare script, which must not take the build from under a running server.
const { npm_command: command, npm_lifecycle_event: event } = process.env;
if (command === "exec" && event === "prepare" && existsSync(CLI)) process.exit(0);

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(steps)) await steps[name]();
