import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { get, path, request } from "../api/client.js";
import type { Diff, TemplateUse } from "../api/planning-types.js";
import { refresh, REFRESH_MS } from "../api/query-client.js";
import type { List, Template } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { countOf } from "../format/text.js";
import { changesBetween, type Files, isOwnFile } from "../templates/files.js";
import { Checkbox } from "../ui/checkbox.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Skeleton } from "../ui/skeleton.js";
import { toastError } from "../ui/toast-store.js";
import type { Draft } from "../workbench/use-draft.js";
import { compareRecent } from "./compare.js";
import { DiffView } from "./diff-view.js";

const list = new Intl.ListFormat("en");

interface SafeSave {
  /** Saves at once, or first shows what the edit does to a live campaign or a waiting send. */
  save: () => void;
  dialog: ReactNode;
}

export function useSafeSave(template: Template, draft: Draft, onSaved: (saved: Template) => void): SafeSave {
  const { name } = template;
  const uses = useResource<List<TemplateUse>>("/template-uses", { refetchInterval: REFRESH_MS });
  const [affected, setAffected] = useState<TemplateUse[]>();
  const shared = Object.entries(changesBetween(template.files, draft.files)).filter(([file]) => !isOwnFile(name, file));

  function store(sendIds: string[]): void {
    setAffected(undefined);
    draft.save.mutate(undefined, {
      onSuccess(saved) {
        for (const id of sendIds) {
          const updating = request("PATCH", path`/sends/${id}`, { body: { latest: true } });
          updating.then(() => refresh("/sends", "/template-uses"), toastError);
        }
        onSaved(saved);
      },
    });
  }

  function decide({ items }: List<TemplateUse>): void {
    // A layout or a snippet is part of every template.
    const touched = items.filter((use) => use.template === name || shared.length > 0);
    if (touched.length > 0) setAffected(touched);
    else store([]);
  }

  async function compare({ template: other }: TemplateUse): Promise<Diff> {
    const before = other === name ? template.files : (await get<Template>(path`/templates/${other}`)).files;
    const kept = Object.entries({ ...before, ...Object.fromEntries(shared) }).filter(([, text]) => text !== undefined);
    const files = other === name ? draft.files : (Object.fromEntries(kept) as Files);
    return compareRecent({
      template: { name: other, files },
      against: { name: other, files: before },
    });
  }

  return {
    save: () =>
      uses.data ? decide(uses.data) : void get<List<TemplateUse>>("/template-uses").then(decide, toastError),
    dialog: affected && (
      <SaveDialog uses={affected} compare={compare} onSave={store} onClose={() => setAffected(undefined)} />
    ),
  };
}

interface Props {
  uses: TemplateUse[];
  compare: (use: TemplateUse) => Promise<Diff>;
  onSave: (sendsToUpdate: string[]) => void;
  onClose: () => void;
}

function SaveDialog({ uses, compare, onSave, onClose }: Props): ReactNode {
  const [chosen, setChosen] = useState<boolean>();
  // One at a time, since each takes a thread of the server. One that cannot be compared does not hide the others.
  const { data: results } = useQuery({
    queryKey: ["save-diff"],
    gcTime: 0,
    staleTime: Infinity,
    async queryFn() {
      const found: (Diff | Error)[] = [];
      for (const use of uses) found.push(await compare(use).catch((error: unknown) => error as Error));
      return found;
    },
    structuralSharing: false,
  });
  const isRisky = results?.some((result) => result instanceof Error || result.counts.newly_failing > 0) ?? false;
  const waiting = uses.flatMap((use) => use.sends);
  const sends = waiting.filter(({ versus }) => !versus);
  const tests = waiting.filter(({ versus }) => versus);
  const updates = chosen ?? !isRisky;

  return (
    <FormDialog
      title="This is in use. Save it?"
      submitLabel={isRisky ? "Save anyway" : "Save"}
      danger={isRisky}
      disabled={!results}
      onSubmit={() => onSave(updates ? sends.map(({ id }) => id) : [])}
      onClose={onClose}
    >
      {uses.map(({ template, campaigns }, index) => {
        const result = results?.[index];
        return (
          <section key={template} className="stack" aria-label={template}>
            {uses.length > 1 && <h3>{template}</h3>}
            {campaigns.length > 0 && (
              <p>
                The {campaigns.length > 1 ? "campaigns" : "campaign"} <strong>{list.format(campaigns)}</strong> will
                send the new version at once.
              </p>
            )}
            {!result ? (
              <Skeleton />
            ) : result instanceof Error ? (
              <ErrorNotice error={result} />
            ) : (
              <DiffView diff={result} whose="recent" />
            )}
          </section>
        );
      })}
      {tests.length > 0 && (
        <p className="muted">
          A test keeps the versions that it began with, so this will not reach{" "}
          {list.format(tests.map((send) => send.name ?? send.template))}.
        </p>
      )}
      {sends.length > 0 && (
        <Checkbox checked={updates} onChange={setChosen}>
          Also update {countOf(sends.length, "waiting send")}:{" "}
          {list.format(sends.map((send) => send.name ?? send.template))}
        </Checkbox>
      )}
    </FormDialog>
  );
}
