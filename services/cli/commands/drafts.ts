import type { Command } from "commander";
import { filterInWords } from "../../../shared/audience/filter-words.js";
import { deleteDraft, listDrafts } from "../../../shared/pipeline/sends/saved-drafts.js";
import { presentDraft } from "../../api/index.js";
import { printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { withDearly } from "../session.js";
import { moment, shortened } from "../terminal/format.js";
import { stderr } from "../terminal/screen.js";
import { dim, MARKS } from "../terminal/text.js";

export function define(command: Command): void {
  command
    .description("List the sends that were saved as drafts. Send one with: dearly send TEMPLATE --like DRAFT")
    .option("--delete <draft>", "Delete this draft, then list the rest")
    .addOption(jsonOption())
    .addHelpText("after", examples("drafts", "drafts --delete DRAFT"))
    .action((flags: JsonFlag & { delete?: string }) =>
      withDearly(async (dearly) => {
        if (flags.delete !== undefined) {
          await deleteDraft(dearly, flags.delete);
          stderr.line(MARKS.ok, ` Deleted ${flags.delete}`);
        }
        await printList(flags, {
          fetch: async () => ({ items: await listDrafts(dearly), nextCursor: null }),
          heading: ["Draft", "Saved", "Name", "Template", "Audience"],
          row: ({ id, updatedAt, content: { name, template, filter, upload } }) => [
            id,
            dim(moment(updatedAt)),
            shortened(name ?? "", 30),
            template,
            filter ? shortened(filterInWords(filter), 40) : upload && "A file",
          ],
          json: presentDraft,
          whenEmpty: "There are no drafts.",
        });
      }),
    );
}
