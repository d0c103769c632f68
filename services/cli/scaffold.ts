import { existsSync } from "node:fs";
import { cp, mkdir, readdir, writeFile } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import { DearlyError, messageOf } from "../../shared/core/errors.js";
import { PACKAGE_DIR } from "./installation.js";

const STARTER = join(PACKAGE_DIR, "starter");

const ENV_FILE = `# Variables that are set already win over this file.

# SMTP_URL=smtp://user:password@smtp.example.com:587

# Where people reach \`dearly start\`. Marketing email needs it for its unsubscribe links.
# DEARLY_PUBLIC_URL=https://messages.example.com

# Without these, an embedded PostgreSQL in .dearly/ holds the data and the queue.
# DATABASE_URL=postgres://user:password@localhost:5432/dearly
# REDIS_URL=redis://localhost:6379
`;

type Writer = (target: string) => Promise<void>;

/** Puts the samples in a folder. Whatever is there already is kept as it is. */
export async function scaffold(dir: string): Promise<{ made: string[]; kept: string[] }> {
  const result = { made: [] as string[], kept: [] as string[] };
  try {
    for (const [path, write] of Object.entries(await partsOf(dir))) {
      const target = join(dir, path);
      const isThere = existsSync(target);
      result[isThere ? "kept" : "made"].push(path);
      if (isThere) continue;
      await mkdir(join(target, ".."), { recursive: true });
      await write(target);
    }
  } catch (cause) {
    throw new DearlyError("invalid_input", `Cannot make a project in ${dir}: ${messageOf(cause)}.`, { cause });
  }
  return result;
}

async function partsOf(dir: string): Promise<Record<string, Writer>> {
  const copyOf = (source: string) => (target: string) => cp(source, target, { recursive: true });
  const samples = (await readdir(STARTER)).map((name) => [name, copyOf(join(STARTER, name))] as const);
  return {
    templates: copyOf(join(PACKAGE_DIR, "templates")),
    ...Object.fromEntries(samples),
    // Written from here, since npm leaves such names out of a package.
    ".env": (target) => writeFile(target, ENV_FILE, { mode: 0o600 }),
    ".gitignore": (target) => writeFile(target, ".dearly\n.env\nkeys\nnode_modules\n"),
    ".vscode/settings.json": (target) => writeFile(target, editorSettings(dir)),
  };
}

function editorSettings(dir: string): string {
  const schemas = `./${relative(dir, join(PACKAGE_DIR, "schemas")).replaceAll(sep, "/")}`;
  const settings = {
    "yaml.schemas": {
      [`${schemas}/dearly.json`]: "dearly.yaml",
      [`${schemas}/template.json`]: "templates/*/template.yaml",
      [`${schemas}/campaign.json`]: "campaigns/*.yaml",
      [`${schemas}/segment.json`]: "segments/*.yaml",
    },
  };
  return `${JSON.stringify(settings, null, 2)}\n`;
}
