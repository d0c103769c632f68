import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { path } from "../api/client.js";
import { useCampaigns } from "../api/resources.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { TextField } from "../ui/text-field.js";

export function NewCampaign(): ReactNode {
  const [, navigate] = useLocation();
  const [typed, setTyped] = useState<string>();
  // It names a file, and is typed in commands.
  const name = (typed?.toLowerCase().match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu) ?? []).join("-");
  const isTaken = useCampaigns().data?.items.some((campaign) => campaign.name.toLowerCase() === name);
  const hint = isTaken
    ? `There is already a campaign called ${name}.`
    : name
      ? `It will be called ${name}.`
      : "Such as Welcome series.";
  return (
    <>
      <Button variant="primary" icon={Plus} onClick={() => setTyped("")}>
        New campaign
      </Button>
      {typed !== undefined && (
        <FormDialog
          title="New campaign"
          submitLabel="Create"
          disabled={name === "" || isTaken}
          onSubmit={() => navigate(path`/campaigns/${name}/edit`)}
          onClose={() => setTyped(undefined)}
        >
          <TextField label="Name" hint={hint} maxLength={80} value={typed} onChange={setTyped} />
        </FormDialog>
      )}
    </>
  );
}
