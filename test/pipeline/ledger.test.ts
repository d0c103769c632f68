import { describe, expect, it } from "vitest";
import { RELEASE } from "../../shared/core/release.js";
import { listSends, showDelivery, getDelivery } from "../../shared/index.js";
import { importPeople } from "../../shared/pipeline/ingest/import.js";
import { addSuppressions } from "../../shared/store/consent/suppressions.js";
import { moveRecords } from "../../shared/store/people/merge.js";
import { query } from "../support/sql.js";
import { waitFor } from "../support/wait.js";
import { letter, listOf, people, person, usePipeline } from "./harness.js";

const install = usePipeline();

describe("a delivery that was sent", () => {
  const template = letter({
    kind: "marketing",
    email: {
      from: "shop@example.com",
      subject: "{{ customer.name }} at {{ 'now' | date: '%s.%L' }}",
      html: `<p>${"Lorem ipsum. ".repeat(2000)}{{ customer.plan }} {{ trigger.code }} <a href="{% unsubscribe_url %}">Leave</a></p>`,
    },
  });

  it("is shown as it was, after the profile has changed, from a record under 2 KB", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install();
    await importPeople(dearly, listOf([person(1, { plan: "Gold", diary: "Unread. ".repeat(2000) })]));
    await work();
    const id = await enqueue([{ email: "p1@example.com" }], { template, trigger: { code: "A&B" } });
    await finished(id);
    await importPeople(dearly, listOf([person(1, { plan: "Free", name: "Renamed" })]));

    const arrived = await smtp.parse(smtp.received[0]);
    const { message } = await showDelivery(dearly, (await deliveries(id))[0].id);
    expect(message.subject).toBe(arrived.subject);
    expect(message.html.trim()).toBe(arrived.html.trim());
    expect(message.html).toContain("Gold A&amp;B");
    const [{ bytes }] = await dearly.db.rows("SELECT length(to_json(d)::text) AS bytes FROM deliveries d");
    expect(bytes).toBeLessThan(2048);
  });

  it("is shown with the copies that it went to, and with its own links after its person is merged", async () => {
    const { dearly, smtp, work, enqueue, finished, deliveries } = await install();
    await importPeople(dearly, listOf(people(2)));
    await addSuppressions(dearly.db, [{ address: "dead@example.com", cause: "manual" }]);
    await work();
    const cc = "dead@example.com, copy@example.com";
    const email = { from: "shop@example.com", cc, subject: "Hi", text: "{% unsubscribe_url %}" };
    const id = await enqueue([person(1)], { template: letter({ kind: "marketing", email }) });
    await finished(id);
    await moveRecords(dearly.db, 1, 2);

    const { message } = await showDelivery(dearly, (await deliveries(id))[0].id);
    expect(message.cc).toMatchObject([{ address: "copy@example.com" }]);
    expect(message.text.trim()).toBe((await smtp.parse(smtp.received[0])).text.trim());
  });

  it("says so when it is shown by another release than the one that rendered it", async () => {
    const { dearly, work, enqueue, finished, deliveries } = await install();
    await work();
    const [{ id }] = await deliveries((await finished(await enqueue(people(1)))).id);
    expect((await getDelivery(dearly, id)).renderedBy).toBe(RELEASE);
    expect(await showDelivery(dearly, id)).not.toHaveProperty("note");

    await dearly.db.rows("UPDATE deliveries SET rendered_by = NULL");
    expect((await showDelivery(dearly, id)).note).toContain(
      `Dearly 0.1.0 sent this message, and Dearly ${RELEASE} has`,
    );
  });

  it("keeps its zone when the project's was an abbreviation, of which the project warns", async () => {
    const { dearly, smtp, work, enqueue, finished } = await install({ timezone: "BST" });
    expect(dearly.project.warnings).toEqual([
      expect.stringContaining("BST could mean several zones, and is taken for Asia/Dhaka"),
    ]);
    const email = { from: "shop@example.com", subject: "{{ 'now' | date: '%z' }}", text: "Hi" };
    const id = await enqueue(people(1), { template: letter({ email }) });
    await dearly.db.rows(`UPDATE sends SET settings = settings || '{"timezone": "BST"}'`);
    await work();
    await finished(id);
    expect((await smtp.parse(smtp.received[0])).subject).toBe("+0600");
  });

  it("is pruned after the retention, and one that waits is not", async () => {
    const { dearly, work, enqueue } = await install({ retention: "100ms" });
    const waiting = await enqueue(people(1), { at: "2099-01-01T00:00Z" });
    await enqueue(people(3));
    await work();

    await waitFor(async () => (await listSends(dearly)).items.length === 1);
    expect(await dearly.db.rows("SELECT send_id FROM deliveries")).toEqual([{ send_id: waiting }]);
  });
});

describe("migrations", () => {
  it("run once when processes start together", async () => {
    const { definition, open } = await install();
    const applied = await query(definition.database_url, "SELECT number FROM dearly_migrations ORDER BY 1");
    await query(definition.database_url, "DROP SCHEMA public CASCADE; CREATE SCHEMA public");
    await Promise.all([open(), open(), open()]);
    expect(await query(definition.database_url, "SELECT number FROM dearly_migrations ORDER BY 1")).toEqual(applied);
  });

  it("refuse a schema that is newer than the code", async () => {
    const { dearly, open } = await install();
    await dearly.db.rows("INSERT INTO dearly_migrations (number) VALUES (9999)");
    await expect(open()).rejects.toThrow(/upgraded by a newer Dearly/);
  });
});
