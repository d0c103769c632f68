import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { audienceOf } from "../../../shared/audience/list.js";
import { DAY } from "../../../shared/core/duration.js";
import { readJsonObject } from "../../../shared/core/json-file.js";
import { importPeople } from "../../../shared/pipeline/ingest/import.js";
import { commitSignals } from "../../../shared/pipeline/ingest/transactions.js";
import type { Signal } from "../../../shared/pipeline/people/signals.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { send } from "../../../shared/pipeline/sends/send.js";
import type { Send } from "../../../shared/pipeline/sends/types.js";
import { withAudience } from "../audience.js";

/** A file cannot name devices, so these people get one, as an app would register it. */
const APP_USERS = ["maya@example.com", "theo@example.com", "priya@example.com"];
const SIGNED_UP = ["maya@example.com", "priya@example.com", "jonas@example.com", "noor@example.com", "kit@example.com"];
/** No file has this person, so nothing but a visitor's edit gives them a name. */
export const NAMELESS = "new.member@example.com";

const HELD_TEMPLATE = "member-card";
const HELD_FILES = {
  "template.yaml": `description: A sample that waits up to a week for a first name, where others would fail
kind: transactional
on_missing: { hold: 7d }

email:
  from: "Juniper & Pine <hello@example.com>"
  subject: "{{ customer.first_name }}, your member's card is ready"
`,
  "email.txt": "Show this email in any of our shops, and we will hand you your card.\n",
};

/** Adds the template that only the demo has. One that is there may have been edited, and is kept. */
export async function addHeldTemplate(projectDir: string): Promise<void> {
  const folder = join(projectDir, "templates", HELD_TEMPLATE);
  if (existsSync(folder)) return;
  await mkdir(folder, { recursive: true });
  for (const [name, text] of Object.entries(HELD_FILES)) await writeFile(join(folder, name), text);
}

/** Stores people, their events and two sends, and gives the promotion. A second run on the same day repeats nothing. */
export async function storeSamples(dearly: Dearly): Promise<Send> {
  const { project } = dearly;
  const trigger = await readJsonObject(join(project.dir, "offer.json"));
  return withAudience(project, join(project.dir, "people.csv"), {}, async (audience) => {
    await importPeople(dearly, audience);
    const failure = (await commitSignals(dearly, signals())).find((outcome) => outcome instanceof Error);
    if (failure) throw failure;
    const member = audienceOf([{ attributes: { email: NAMELESS } }], { label: "A sample member" });
    await send(dearly, { template: HELD_TEMPLATE, audience: member, reuseWithinMs: DAY });
    return (await send(dearly, { template: "promotion", audience, trigger, reuseWithinMs: DAY })).send;
  });
}

function signals(): Signal[] {
  return [
    ...APP_USERS.map((email): Signal => ({
      person: { email },
      devices: [{ platform: "ios", token: `demo-${email}` }],
    })),
    ...SIGNED_UP.map((email) => ({ person: { email }, event: { name: "signed_up", id: `sample-${email}` } })),
    { person: { email: NAMELESS }, attributes: { city: "Portland" } },
  ];
}
