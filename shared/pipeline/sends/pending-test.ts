import type { Queryable } from "../../store/database.js";
import type { TemplateVersion } from "../../store/runtime/template-versions.js";
import { insertTest, REST } from "../../store/sends/tests.js";
import type { DraftTest } from "./arms.js";
import { Dealer } from "./dealer.js";

/** What one recipient of a test gets, and when. The rest have no version yet. */
export interface Assignment {
  arm: number;
  versionId: number | undefined;
  due: number | null;
}

/** A test on its way into the ledger, beside its send. */
export class PendingTest {
  readonly #dealer: Dealer;
  readonly #began = Date.now();
  #pickAt = Infinity;

  private constructor(
    private readonly draft: DraftTest,
    private readonly versions: readonly TemplateVersion[],
  ) {
    this.#dealer = new Dealer(versions.length, draft.share?.percent);
  }

  /** Stores the other arms' templates. */
  static async freeze(db: Queryable, draft: DraftTest, first: TemplateVersion): Promise<PendingTest> {
    const versions = [first];
    for (const template of draft.others) versions.push(await template.freeze(db));
    return new PendingTest(draft, versions);
  }

  /** `due` is when the recipient would get a plain send. */
  assign(due: number | null): Assignment {
    const arm = this.#dealer.next();
    if (arm !== REST) return { arm, versionId: this.versions[arm]?.id, due };
    const later = Math.max(due ?? 0, this.#began) + Math.round(this.draft.share?.pickAfterMs ?? 0);
    this.#pickAt = Math.min(this.#pickAt, later);
    return { arm, versionId: undefined, due: later };
  }

  store(transaction: Queryable, sendId: string): Promise<void> {
    const { metric, share } = this.draft;
    return insertTest(transaction, {
      sendId,
      versionIds: this.versions.map(({ id }) => id),
      templates: this.versions.map(({ name }) => name),
      metric,
      percent: share?.percent ?? null,
      pickAfterMs: share?.pickAfterMs ?? null,
      pickAt: this.#pickAt === Infinity ? null : new Date(this.#pickAt),
    });
  }
}
