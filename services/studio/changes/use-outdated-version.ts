import { path } from "../api/client.js";
import { useTemplate } from "../api/resources.js";
import type { Send, VersionDetail } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { changesBetween } from "../templates/files.js";

/** The version that a send was last given, if its template has been edited since, in the studio or on disk. */
export function useOutdatedVersion(send: Send | undefined): number | undefined {
  const version = send?.later_versions.at(-1) ?? send?.version ?? 0;
  const name = send && version > 0 ? send.template : "";
  const now = useTemplate(name).data;
  const then = useResource<VersionDetail>(path`/templates/${name}/versions/${version}`, {
    enabled: name !== "",
    staleTime: Infinity,
  }).data;
  return now && then && Object.keys(changesBetween(then.files, now.files)).length > 0 ? version : undefined;
}
