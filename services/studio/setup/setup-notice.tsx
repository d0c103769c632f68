import type { ReactNode } from "react";
import { Link } from "wouter";
import type { Setup } from "../../api/schemas/setup.js";
import { useResource } from "../api/use-resource.js";
import { countOf } from "../format/text.js";
import { Notice } from "../ui/notice.js";

/** Leads to the checklist, for as long as it has a step left. */
export function SetupNotice(): ReactNode {
  const { data } = useResource<Setup>("/setup");
  const left = Object.values(data ?? {}).filter(({ done }) => !done).length;
  if (left === 0) return null;
  return (
    <Notice>
      {countOf(left, "step is", "steps are")} left before your email reaches real people.{" "}
      <Link to="/setup" className="setup-link">
        Finish setting up
      </Link>
    </Notice>
  );
}
