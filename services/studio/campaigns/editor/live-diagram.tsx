import { type ReactNode, useMemo } from "react";
import type { CampaignSource } from "../../../api/schemas/campaign-sources.js";
import { path } from "../../api/client.js";
import { REFRESH_MS } from "../../api/query-client.js";
import type { Campaign } from "../../api/types.js";
import { useResource } from "../../api/use-resource.js";
import { Skeleton } from "../../ui/skeleton.js";
import { CampaignSteps } from "../campaign-steps.js";
import { Diagram } from "./diagram.js";
import { readCampaign } from "./document.js";

/** A file with mistakes is not what runs, so then the steps that do run are listed. */
export function LiveDiagram({ campaign }: { campaign: Campaign }): ReactNode {
  const { data, isFetched } = useResource<CampaignSource>(path`/campaigns/${campaign.name}/source`, {
    refetchInterval: REFRESH_MS,
  });
  const written = useMemo(() => data && readCampaign(data.source), [data]);
  if (!data && !isFetched) return <Skeleton />;
  if (written && campaign.problems.length === 0) return <Diagram campaign={written} running={campaign} />;
  return (
    <div className="padded">
      <CampaignSteps campaign={campaign} />
    </div>
  );
}
