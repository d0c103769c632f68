import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { path, post, request } from "../api/client.js";
import { forget, refresh } from "../api/query-client.js";
import type { SegmentDetail } from "../api/types.js";
import { type Conditions, conditionsOf, EVERYONE, filterOf } from "../audience/conditions.js";
import { FilterBuilder } from "../audience/filter-builder.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Notice } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { toast } from "../ui/toast-store.js";
import { useMatches } from "./use-matches.js";

interface Props {
  /** Absent for a new one. */
  segment?: SegmentDetail;
  /** What a new one starts with. */
  start?: Conditions;
  onClose: () => void;
}

export function SegmentDialog({ segment, start = EVERYONE, onClose }: Props): ReactNode {
  const [, navigate] = useLocation();
  const [opened] = useState({
    base: segment?.where,
    conditions: segment ? segment.filter && conditionsOf(segment.filter) : start,
  });
  const [name, setName] = useState(segment?.name ?? "");
  const [description, setDescription] = useState(segment?.description ?? "");
  const [conditions, setConditions] = useState(opened.conditions);
  const filter = conditions ? filterOf(conditions) : undefined;
  const matches = useMatches(filter);
  const route = path`/segments/${name.trim()}`;

  const save = useMutation({
    mutationFn() {
      if (!segment) return post("/segments", { name: name.trim(), description, filter });
      // A filter that was not touched stays as its author wrote it.
      const change = conditions === opened.conditions ? {} : { filter, base: opened.base };
      return request("PATCH", route, { body: { description, ...change } });
    },
    async onSuccess() {
      forget("/filters");
      await refresh("/segments");
      toast("The segment is saved");
      onClose();
      navigate(route);
    },
  });

  return (
    <FormDialog
      title={segment ? `Edit ${segment.name}` : "New segment"}
      submitLabel="Save segment"
      disabled={!name.trim() || Boolean(conditions && !filter)}
      request={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      {!segment && <TextField label="Name" placeholder="Best customers" value={name} onChange={setName} />}
      <TextField label="Description" placeholder="Optional" value={description} onChange={setDescription} />
      {conditions ? (
        <FilterBuilder conditions={conditions} matches={matches} onChange={setConditions} />
      ) : (
        <Notice>This filter was written by hand, and says more than the builder can. Change it in its file.</Notice>
      )}
    </FormDialog>
  );
}
