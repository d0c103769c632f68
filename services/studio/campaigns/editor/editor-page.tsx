import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { FlaskConical, Play, Undo2 } from "lucide-react";
import { type ReactNode, useMemo, useState } from "react";
import { useLocation } from "wouter";
import type { CampaignCheck, CampaignSource } from "../../../api/schemas/campaign-sources.js";
import { get, hasStatus, path, post } from "../../api/client.js";
import { REFRESH_MS } from "../../api/query-client.js";
import { CodeEditor } from "../../editor/code-editor.js";
import { formatValue } from "../../format/text.js";
import { ProblemText } from "../../messages/problem-text.js";
import { may } from "../../team/roles.js";
import { Badge } from "../../ui/badge.js";
import { Button } from "../../ui/button.js";
import { Card } from "../../ui/card.js";
import { ErrorNotice } from "../../ui/error-notice.js";
import { Loaded } from "../../ui/loaded.js";
import { Notice } from "../../ui/notice.js";
import { Page } from "../../ui/page.js";
import { Segmented } from "../../ui/segmented.js";
import { toast, toastError } from "../../ui/toast-store.js";
import { useDebounced } from "../../ui/use-debounced.js";
import { Diagram } from "./diagram.js";
import { change, listOf, readCampaign, valueAt } from "./document.js";
import { EndDialog } from "./end-dialog.js";
import type { Box } from "./layout.js";
import { SimulateDialog } from "./simulate-dialog.js";
import { NewStepDialog, StepDialog } from "./step-dialog.js";
import { TriggerDialog } from "./trigger-dialog.js";
import { useCampaignDraft } from "./use-campaign-draft.js";

const VIEWS = ["Diagram", "YAML"].map((view) => ({ value: view, label: view }));

export function CampaignEditorPage({ name }: { name: string }): ReactNode {
  const route = path`/campaigns/${name}/source`;
  const query = useQuery({
    queryKey: [route],
    refetchInterval: REFRESH_MS,
    queryFn: ({ signal }) =>
      get<CampaignSource>(route, signal).catch((error: unknown) =>
        hasStatus(error, 404) ? null : Promise.reject(error as Error),
      ),
  });
  return <Loaded query={query}>{(saved) => <Editor key={name} name={name} saved={saved} />}</Loaded>;
}

function Editor({ name, saved }: { name: string; saved: CampaignSource | null }): ReactNode {
  const [, navigate] = useLocation();
  const { source, isDirty, edit, discard, save } = useCampaignDraft(name, saved);
  const campaign = useMemo(() => readCampaign(source), [source]);
  const [view, setView] = useState("Diagram");
  // A dialog edits the text that it was opened on, though the file may change meanwhile.
  const [chosen, setChosen] = useState<{ box: Box; source: string }>();
  const [isSimulating, setSimulating] = useState(false);

  const isEmpty = campaign !== undefined && listOf(campaign.steps).length === 0;
  const checked = useDebounced(source);
  const check = useQuery({
    queryKey: ["campaign check", name, checked],
    gcTime: 0,
    placeholderData: keepPreviousData,
    enabled: !isEmpty && checked === source,
    queryFn: ({ signal }) => post<CampaignCheck>(path`/campaigns/${name}/check`, { source: checked }, signal),
  }).data;
  const isBlocked = isEmpty || (checked === source && check?.ok === false);
  const isOff = campaign?.active === false;
  const mayEdit = may("editor");
  const mayGoLive = isOff && mayEdit;

  function apply(work: (text: string) => string): void {
    try {
      if (chosen?.source !== source) throw new Error("The campaign's file changed meanwhile. Make your edit again.");
      edit(work(source));
    } catch (error) {
      toastError(error as Error);
    }
    setChosen(undefined);
  }
  function saveAs(text: string, said: string): void {
    save.mutate(text, {
      onSuccess() {
        toast(said);
        navigate(path`/campaigns/${name}`);
      },
      onError: () => setSimulating(false),
    });
  }
  const goLive = (
    <Button
      variant="primary"
      icon={Play}
      busy={save.isPending}
      onClick={() => saveAs(change(source, [], { active: false }, { active: true }), `${name} is live`)}
    >
      Go live
    </Button>
  );
  const dialog = campaign &&
    chosen && { campaign, path: chosen.box.path, onEdit: apply, onClose: () => setChosen(undefined) };

  return (
    <Page
      title={name}
      badge={isDirty && <Badge tone="warn">Not saved</Badge>}
      description={
        !mayEdit
          ? "You can read it and simulate it. An editor can change it."
          : isOff
            ? "It starts no journeys until it goes live."
            : "Saved changes apply to new journeys. Those under way keep their steps."
      }
      back={saved ? { to: path`/campaigns/${name}`, label: "Campaign" } : { to: "/campaigns", label: "Campaigns" }}
      actions={
        <>
          {isDirty && saved && (
            <Button variant="quiet" icon={Undo2} onClick={discard}>
              Discard changes
            </Button>
          )}
          <Button
            icon={FlaskConical}
            variant={isOff || !mayEdit ? "primary" : "plain"}
            disabled={isBlocked}
            onClick={() => setSimulating(true)}
          >
            {mayGoLive ? "Simulate and go live" : "Simulate"}
          </Button>
          {mayEdit && (
            <Button
              variant={isOff ? "plain" : "primary"}
              disabled={!isDirty || isBlocked}
              busy={save.isPending}
              onClick={() => saveAs(source, `Saved ${name}`)}
            >
              {isOff ? "Save draft" : "Save changes"}
            </Button>
          )}
        </>
      }
    >
      <ErrorNotice error={save.error} />
      {isEmpty && mayEdit && (
        <Notice tone="accent">Click the trigger to say how it starts. Then add steps with the plus below it.</Notice>
      )}
      {(isEmpty ? [] : (check?.problems ?? [])).map((problem, index) => (
        <Notice key={index} tone={problem.severity === "error" ? "bad" : "warn"}>
          <ProblemText problem={problem} />
        </Notice>
      ))}
      <Card
        flush
        title="Steps"
        actions={<Segmented label="View" choices={VIEWS} value={campaign ? view : "YAML"} onChange={setView} />}
      >
        {campaign && view === "Diagram" ? (
          <Diagram campaign={campaign} onChoose={mayEdit ? (box) => setChosen({ box, source }) : undefined} />
        ) : !mayEdit ? (
          <pre className="padded campaign-source">{source}</pre>
        ) : (
          <CodeEditor
            label="The campaign's YAML"
            language="yaml"
            shape="file"
            value={source}
            onChange={(text) => {
              setView("YAML");
              edit(text);
            }}
          />
        )}
      </Card>
      {dialog &&
        (chosen.box.kind === "add" ? (
          <NewStepDialog {...dialog} />
        ) : chosen.box.kind === "end" ? (
          <EndDialog {...dialog} />
        ) : dialog.path.length > 0 ? (
          <StepDialog {...dialog} />
        ) : (
          <TriggerDialog {...dialog} />
        ))}
      {isSimulating && (
        <SimulateDialog
          name={name}
          source={source}
          event={formatValue(valueAt(campaign, ["trigger", "event"]))}
          goLive={mayGoLive && goLive}
          onClose={() => setSimulating(false)}
        />
      )}
    </Page>
  );
}
