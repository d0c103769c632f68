import { useMutation } from "@tanstack/react-query";
import { Download, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { path, request } from "../api/client.js";
import { forget } from "../api/query-client.js";
import type { Person } from "../api/types.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { toast } from "../ui/toast-store.js";
import { nameOf } from "./name.js";

export function PersonActions({ person }: { person: Person }): ReactNode {
  const [, navigate] = useLocation();
  const [erasing, setErasing] = useState(false);
  const route = path`/people/${person.dearly_id}`;
  const erase = useMutation({
    mutationFn: () => request("DELETE", route),
    onSuccess: () => {
      toast("The person's data is erased");
      forget("/people", "/deliveries", "/outbox");
      navigate("/people", { replace: true });
    },
  });

  return (
    <>
      <a className="button" href={`/v1${route}/export`} download={`${person.dearly_id}.json`}>
        <Download />
        Export data
      </a>
      <Button icon={Trash2} onClick={() => setErasing(true)}>
        Erase
      </Button>
      {erasing && (
        <FormDialog
          title="Erase this person?"
          submitLabel="Erase"
          danger
          request={erase}
          onSubmit={erase.mutate}
          onClose={() => setErasing(false)}
        >
          <p>
            The profile, devices and events of <strong>{nameOf(person)}</strong> are deleted, and their data is removed
            from past deliveries. This cannot be undone.
          </p>
        </FormDialog>
      )}
    </>
  );
}
