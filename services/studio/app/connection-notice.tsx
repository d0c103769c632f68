import type { ReactNode } from "react";
import { useProviders } from "../api/resources.js";
import { Notice } from "../ui/notice.js";

/** Screens keep what they last read when a refresh fails, so this says that it may be stale. */
export function ConnectionNotice(): ReactNode {
  const { error } = useProviders();
  if (!error) return null;
  return (
    <div className="connection-notice" role="alert">
      <Notice tone="warn">What you see may be out of date. {error.message}</Notice>
    </div>
  );
}
