import { type ReactNode, useMemo, useState } from "react";
import type { Cause, SendRequest, Template } from "../api/types.js";
import { useSafeSave } from "../changes/use-safe-save.js";
import { formatCount, formatValue } from "../format/text.js";
import { CHANNELS } from "../messages/channels.js";
import { describeCause } from "../sends/statuses.js";
import { Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { Facts } from "../ui/facts.js";
import { Notice } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { ConflictNotice } from "../workbench/conflict-notice.js";
import { LivePreview } from "../workbench/live-preview.js";
import { outlineOf } from "../workbench/outline.js";
import { useDraft } from "../workbench/use-draft.js";
import { useReview } from "../workbench/use-review.js";
import { CauseEditor } from "./cause-editor.js";

interface Props {
  template: Template;
  cause: Cause;
  request: SendRequest;
  onClose: () => void;
}

function labelOf({ to, line, channel }: Cause["examples"][number]): string {
  return [line !== null && `Line ${line}`, to, CHANNELS[channel].label].filter(Boolean).join(" · ");
}

/** One of the people in a failing group, previewed at the failing line, with the means to fix it there. */
export function CauseDialog({ template, cause, request, onClose }: Props): ReactNode {
  const [chosen, setChosen] = useState("0");
  const example = cause.examples[Number(chosen)];
  const draft = useDraft(template);
  const safe = useSafeSave(template, draft, onClose);
  const outline = useMemo(() => outlineOf(template.name, draft.files), [template.name, draft.files]);
  const review = useReview(template.name, draft.files, {
    channels: request.channels,
    attributes: example?.attributes,
    context: { trigger: { ...request.trigger, ...example?.trigger } },
  });
  const row = Object.entries({ ...example?.attributes, ...example?.trigger }).map(
    ([key, value]) => [key, formatValue(value) || <span className="muted">empty</span>] as const,
  );

  return (
    <Dialog
      wide
      title={`${formatCount(cause.count)} ${describeCause(cause)}`}
      busy={draft.save.isPending}
      onClose={onClose}
    >
      <ConflictNotice template={template} draft={draft} />
      <div className="columns halves">
        <div className="stack">
          {cause.problem?.file ? (
            <CauseEditor problem={cause.problem} outline={outline} review={review} change={draft.change} />
          ) : (
            <Notice>
              {cause.problem?.message} {cause.problem?.hint ?? "Fix these people's data, then check again."}
            </Notice>
          )}
        </div>
        <div className="stack">
          <Select
            label="Example"
            choices={cause.examples.map((each, index) => ({ value: String(index), label: labelOf(each) }))}
            value={chosen}
            onChange={setChosen}
          />
          <Facts facts={row} />
          <div className="card framed-preview" role="group" aria-label="Preview" tabIndex={0}>
            <LivePreview review={review} channel={example?.channel} />
          </div>
        </div>
      </div>
      <ErrorNotice error={draft.save.error} />
      <div className="dialog-actions">
        {draft.dirty && (
          <Button disabled={draft.save.isPending} onClick={draft.discard}>
            Discard changes
          </Button>
        )}
        <Button variant="primary" disabled={!draft.dirty} busy={draft.save.isPending} onClick={safe.save}>
          Save and check again
        </Button>
      </div>
      {safe.dialog}
    </Dialog>
  );
}
