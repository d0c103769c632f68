import { path } from "../api/client.js";
import { useTemplate } from "../api/resources.js";
import type { Send, VersionDetail } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { changesBetween } from "../templates/files.js";

interface Outdated {
  /** The version that the send was last given, if its template has been edited since, in the studio or on disk. */
  version: number | undefined;
  isLoading: boolean;
}

export function useOutdatedVersion(send: Send | undefined): Outdated {
  const version = send?.later_versions.at(-1) ?? send?.version ?? 0;
  const name = send && version > 0 ? send.template : "";
  const now = useTemplate(name);
  const then = useResource<VersionDetail>(path`/templates/${name}/versions/${version}`, {
    enabled: name !== "",
    staleTime: Infinity,
  });
  const isEdited = now.data && then.data && Object.keys(changesBetween(then.data.files, now.data.files)).length > 0;
  return {
    version: isEdited ? version : undefined,
    isLoading: name !== "" && !(now.isFetchedAfterMount && then.isFetched),
  };
}
