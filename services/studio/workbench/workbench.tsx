import { type ReactNode, useMemo, useState } from "react";
import type { Template } from "../api/types.js";
import { useDesign } from "../design/use-design.js";
import type { Finding } from "../editor/marks.js";
import { EmailOverlayContext } from "../messages/email-overlay.js";
import { manifestPath } from "../templates/files.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { ConflictNotice } from "./conflict-notice.js";
import { EditPane } from "./edit-pane.js";
import { FindingList } from "./finding-list.js";
import { outlineOf, type Place, placeOf } from "./outline.js";
import { PreviewPane } from "./preview-pane.js";
import { useDraft } from "./use-draft.js";
import { usePreviewData } from "./use-preview-data.js";
import { useReview } from "./use-review.js";
import { useVocabulary } from "./use-vocabulary.js";
import { WorkbenchHeader } from "./workbench-header.js";

/** A template's editors beside its live preview. */
export function Workbench({ template }: { template: Template }): ReactNode {
  const { name } = template;
  const draft = useDraft(template);
  const outline = useMemo(() => outlineOf(name, draft.files), [name, draft.files]);
  const [wanted, setWanted] = useState<Partial<Place>>({});
  const [reveal, setReveal] = useState<Finding>();

  // An edit can remove the channel, language or file on show.
  const channel = outline.channels.find((present) => present === wanted.tab) ?? outline.channels[0];
  const place: Place = {
    tab: wanted.tab === "files" ? "files" : (channel ?? "files"),
    locale: outline.locales.find((present) => present === wanted.locale) ?? "",
    file: wanted.file !== undefined && wanted.file in draft.files ? wanted.file : manifestPath(name),
    textPart: wanted.textPart ?? false,
  };

  const source = usePreviewData(outline, place.locale);
  const review = useReview(name, draft.files, source.data);
  const vocabulary = useVocabulary(outline, source.data.context);
  const design = useDesign(outline, place, source.data);
  const findings = review.current ? review.findings : undefined;

  function go(to: Partial<Place>, finding?: Finding): void {
    setWanted({ ...place, ...to });
    setReveal(finding && { ...finding });
  }

  return (
    <div className="workbench">
      <WorkbenchHeader template={template} draft={draft} channel={channel} data={source.data} />
      <ConflictNotice template={template} draft={draft} />
      {draft.save.error && (
        <div className="workbench-notice">
          <ErrorNotice lead="Not saved." error={draft.save.error} />
        </div>
      )}
      <div className="panes">
        <section className="pane" aria-label="Editor">
          <EditPane
            editing={{ outline, findings, reveal, vocabulary, design, change: draft.change }}
            place={place}
            flagged={review.findings
              .filter(({ severity }) => severity === "error")
              .map((finding) => placeOf(outline, finding).tab)}
            onMove={go}
          />
          <FindingList review={review} onPick={(finding) => go(placeOf(outline, finding), finding)} />
        </section>
        <EmailOverlayContext value={design.overlay}>
          <PreviewPane name={name} channel={channel} review={review} source={source} change={draft.change} />
        </EmailOverlayContext>
      </div>
    </div>
  );
}
