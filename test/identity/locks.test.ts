import { expect, test } from "vitest";
import { lockPeople } from "../../shared/store/people/people.js";
import { usePipeline } from "../pipeline/harness.js";
import { waitFor } from "../support/wait.js";

const install = usePipeline();

test("locking by address leaves out someone who left that address during the wait", async () => {
  const { db } = (await install()).dearly;
  await db.rows("INSERT INTO people (email) VALUES ('old@example.com')");
  const waiting = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
  const { locking } = await db.transaction(async (moving) => {
    await moving.rows("UPDATE people SET email = 'new@example.com'");
    const started = db.transaction((transaction) => lockPeople(transaction, { emails: ["old@example.com"] }));
    await waitFor(async () => (await db.rows(waiting)).length > 0);
    return { locking: started };
  });
  expect(await locking).toEqual([]);
});
