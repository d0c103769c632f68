import { type ReactNode, useMemo, useState } from "react";
import { path } from "../api/client.js";
import { useTemplate } from "../api/resources.js";
import type { Cause, Template } from "../api/types.js";
import { useSafeSave } from "../changes/use-safe-save.js";
import { formatCount, formatValue } from "../format/text.js";
import { CHANNELS } from "../messages/channels.js";
import { describeCause } from "../sends/statuses.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { Facts } from "../ui/facts.js";
import { LinkButton } from "../ui/link-button.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { ConflictNotice } from "../workbench/conflict-notice.js";
import { LivePreview } from "../workbench/live-preview.js";
import { outlineOf } from "../workbench/outline.js";
import { useDraft } from "../workbench/use-draft.js";
import { type PreviewData, useReview } from "../workbench/use-review.js";
import { CauseEditor } from "./cause-editor.js";

type Example = Cause["examples"][number];

interface Props {
  /** The send's template, and then those of a test's other arms. */
  templates: readonly string[];
  cause: Cause;
  dataOf: (example: Example) => PreviewData;
  /** Given after a send, where a fix reaches people only by a retry. */
  onRetry?: () => void;
  onClose: () => void;
}

function labelOf({ to, line, channel }: Example): string {
  return [line !== null && `Line ${line}`, to, CHANNELS[channel].label].filter(Boolean).join(" · ");
}

function titleOf(cause: Cause): string {
  return `${formatCount(cause.count)} ${describeCause(cause)}`;
}

/** One of the people in a failing group, previewed at the failing line, with the means to fix it there. */
export function CauseDialog(props: Props): ReactNode {
  const { templates, cause, onClose } = props;
  const [name, setName] = useState(
    templates.find((arm) => cause.problem?.file?.startsWith(`templates/${arm}/`)) ?? templates[0] ?? "",
  );
  const template = useTemplate(name);
  if (template.data) return <Fixer key={name} {...props} template={template.data} onTemplate={setName} />;
  return (
    <Dialog wide title={titleOf(cause)} onClose={onClose}>
      <Loaded query={template}>{() => null}</Loaded>
    </Dialog>
  );
}

function Fixer(props: Props & { template: Template; onTemplate: (name: string) => void }): ReactNode {
  const { templates, template, cause, dataOf, onRetry, onClose } = props;
  const [chosen, setChosen] = useState("0");
  const example = cause.examples[Number(chosen)];
  const draft = useDraft(template);
  const safe = useSafeSave(template, draft, onRetry ?? onClose);
  const outline = useMemo(() => outlineOf(template.name, draft.files), [template.name, draft.files]);
  const review = useReview(template.name, draft.files, example ? dataOf(example) : {});
  const row = Object.entries({ ...example?.attributes, ...example?.trigger }).map(
    ([key, value]) => [key, formatValue(value) || <span className="muted">empty</span>] as const,
  );

  return (
    <Dialog wide title={titleOf(cause)} busy={draft.save.isPending} onClose={onClose}>
      <ConflictNotice template={template} draft={draft} />
      <div className="columns halves fixer">
        <div className="stack">
          {templates.length > 1 && (
            <Select
              label="Template"
              choices={templates.map((name) => ({ value: name, label: name }))}
              value={template.name}
              onChange={props.onTemplate}
            />
          )}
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
          {row.length > 0 && <Facts facts={row} />}
          <div className="card framed-preview" role="group" aria-label="Preview" tabIndex={0}>
            <LivePreview review={review} channel={example?.channel} />
          </div>
        </div>
      </div>
      <ErrorNotice error={draft.save.error} />
      <div className="dialog-actions">
        {example?.delivery && <LinkButton to={path`/deliveries/${example.delivery}`}>View delivery</LinkButton>}
        {draft.dirty ? (
          <Button disabled={draft.save.isPending} onClick={draft.discard}>
            Discard changes
          </Button>
        ) : (
          <LinkButton to={path`/templates/${template.name}`}>Open the template</LinkButton>
        )}
        {may("editor") &&
          (onRetry && !draft.dirty && !draft.save.isPending ? (
            <Button variant="primary" disabled={!example || !review.messages?.[example.channel]} onClick={onRetry}>
              Retry
            </Button>
          ) : (
            <Button variant="primary" disabled={!draft.dirty} busy={draft.save.isPending} onClick={safe.save}>
              {onRetry ? "Save and retry" : "Save and check again"}
            </Button>
          ))}
      </div>
      {safe.dialog}
    </Dialog>
  );
}
