import type { ReactNode } from "react";
import { path, request } from "../api/client.js";
import { Facts } from "../ui/facts.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Notice } from "../ui/notice.js";
import type { Suppression } from "./types.js";
import { useConsentChange } from "./use-consent-change.js";
import { describeSuppression } from "./wording.js";

export function LiftDialog({ suppression, onClose }: { suppression: Suppression; onClose: () => void }): ReactNode {
  const { address, cause } = suppression;
  const change = useConsentChange(async () => {
    await request("DELETE", path`/suppressions/${address}`);
    return `${address} is no longer suppressed`;
  }, onClose);

  return (
    <FormDialog
      title="Lift this suppression?"
      submitLabel="Lift"
      danger={cause !== "manual"}
      request={change}
      onSubmit={change.mutate}
      onClose={onClose}
    >
      <Facts
        facts={[
          ["Address", address],
          ["Cause", describeSuppression(suppression)],
        ]}
      />
      {cause !== "manual" && (
        <Notice tone="warn">
          Sending here again can harm your standing with providers, unless its owner has asked for it.
        </Notice>
      )}
    </FormDialog>
  );
}
