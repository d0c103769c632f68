import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { path, post } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { Campaign } from "../api/types.js";
import { countOf } from "../format/text.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { toast } from "../ui/toast-store.js";

export function CancelJourneys({ campaign }: { campaign: Campaign }): ReactNode {
  const { name, active, journeys, counts } = campaign;
  const [asking, setAsking] = useState(false);
  const route = path`/campaigns/${name}`;
  const unfinished = journeys.waiting + journeys.calling + journeys.failed;
  const cancel = useMutation({
    mutationFn: () => post<{ journeys: number }>(`${route}/cancel`),
    onSuccess: async ({ journeys: ended }) => {
      await refresh(route);
      toast(`${countOf(ended, "journey is", "journeys are")} cancelled`);
      setAsking(false);
    },
  });

  return (
    <>
      {may("editor") && unfinished + counts.queued > 0 && (
        <Button onClick={() => setAsking(true)}>Cancel journeys</Button>
      )}
      {asking && (
        <FormDialog
          title={`Cancel ${countOf(unfinished, "journey")} and ${countOf(counts.queued, "waiting message")}?`}
          submitLabel="Cancel journeys"
          danger
          request={cancel}
          onSubmit={cancel.mutate}
          onClose={() => setAsking(false)}
        >
          <p>
            Whoever is under way, or has failed at a step, takes no further step. This cannot be undone.
            {active && " The campaign stays active, so its trigger starts new journeys."}
          </p>
        </FormDialog>
      )}
    </>
  );
}
