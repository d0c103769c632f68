import { useMutation, type UseMutationResult } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import type { CampaignSource } from "../../../api/schemas/campaign-sources.js";
import { path, request } from "../../api/client.js";
import { refresh, remember } from "../../api/query-client.js";

const NEW_CAMPAIGN = "trigger: { event: signed_up }\nonce: true\nactive: false\n\nsteps: []\n";

/** `digest` is of the text that the edits began from, so that they cannot overwrite someone else's. */
interface Edits {
  source: string;
  digest: string | null;
}

export interface CampaignDraft {
  source: string;
  isDirty: boolean;
  edit(source: string): void;
  discard(): void;
  save: UseMutationResult<CampaignSource, Error, string>;
}

/** Unsaved edits outlast a visit to another screen, and a reload. `saved` is null for a new campaign. */
export function useCampaignDraft(name: string, saved: CampaignSource | null): CampaignDraft {
  const key = `dearly.campaign-draft.${name}`;
  const route = path`/campaigns/${name}/source`;
  const [edits, setEdits] = useState(() => JSON.parse(sessionStorage.getItem(key) ?? "null") as Edits | null);
  const { source, digest } = edits ?? saved ?? { source: NEW_CAMPAIGN, digest: null };
  useEffect(
    () => (edits ? sessionStorage.setItem(key, JSON.stringify(edits)) : sessionStorage.removeItem(key)),
    [key, edits],
  );

  const save = useMutation({
    mutationFn: (text: string) => request<CampaignSource>("PUT", route, { body: { source: text, digest } }),
    async onSuccess(stored) {
      await remember(route, stored);
      sessionStorage.removeItem(key);
      setEdits(null);
    },
    onSettled: () => void refresh("/campaigns"),
  });

  function keep(next: Edits | null): void {
    if (save.isPending) return;
    save.reset();
    setEdits(next);
  }
  return {
    source,
    isDirty: source !== saved?.source,
    edit: (next) => keep(next === saved?.source ? null : { source: next, digest }),
    discard: () => keep(null),
    save,
  };
}
