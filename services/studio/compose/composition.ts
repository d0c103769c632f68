import { useEffect, useState } from "react";
import type { SendDraft } from "../api/planning-types.js";
import type { AudienceFields, Channel, Filter } from "../api/types.js";
import type { Conditions } from "../audience/conditions.js";
import { keptValue, useKeep } from "../ui/use-kept-state.js";
import { type AbTest, testOf } from "./ab-test.js";
import { exactConditionsOf } from "./saved-filter.js";
import { type Schedule, scheduleOf } from "./schedule.js";
import { type Audience, useAudience } from "./use-audience.js";

/** What has been chosen for a new send, but for its audience. */
export interface Composition {
  name: string;
  template: string;
  /** Absent for all that the template has. */
  channels?: Channel[];
  triggerJson: string;
  schedule: Schedule;
  test?: AbTest;
  /** A draft's filter that the builder cannot show. It stands in for the audience until it is dropped. */
  savedFilter?: Filter;
}

interface Kept {
  composition: Composition;
  source?: Audience["source"];
  conditions?: Conditions;
  upload?: AudienceFields["upload"];
}

const KEY = "new send";

function startFrom(draft: SendDraft | undefined): Kept {
  const filter = draft?.filter as Filter | undefined;
  const conditions = filter && exactConditionsOf(filter);
  const composition = {
    name: draft?.name ?? "",
    template: draft?.template ?? new URLSearchParams(location.search).get("template") ?? "",
    channels: draft?.channels,
    triggerJson: draft?.trigger ? JSON.stringify(draft.trigger, null, 2) : "",
    schedule: scheduleOf(draft?.at),
    test: draft && testOf(draft),
    savedFilter: conditions ? undefined : filter,
  };
  return { composition, source: filter && "filter", conditions, upload: draft?.upload };
}

/** A send that is being put together. It outlasts a reload, and a step away and Back. */
export function useComposition(
  draft: SendDraft | undefined,
): [Composition, (changes: Partial<Composition>) => void, Audience] {
  const [start] = useState(() => keptValue<Kept>(KEY) ?? startFrom(draft));
  const [composition, setComposition] = useState(start.composition);
  const audience = useAudience();
  const { source, conditions, file, setSource, setConditions } = audience;
  const [reopen] = useState(() => file.reopen);

  useEffect(() => {
    if (start.source) setSource(start.source);
    if (start.conditions) setConditions(start.conditions);
    if (start.upload) reopen(start.upload);
  }, [start, setSource, setConditions, reopen]);

  const upload = file.ref ?? (file.busy ? start.upload : undefined);
  useKeep(KEY, { composition, source, conditions, upload } satisfies Kept);
  return [composition, (changes) => setComposition((before) => ({ ...before, ...changes })), audience];
}
