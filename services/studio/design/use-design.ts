import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useMemo, useState } from "react";
import { post } from "../api/client.js";
import type { Preview } from "../api/types.js";
import type { EmailOverlay } from "../messages/email-overlay.js";
import { useDebounced } from "../ui/use-debounced.js";
import { findEmailBody, type Outline, type Place } from "../workbench/outline.js";
import type { PreviewData } from "../workbench/use-review.js";
import { enablePicking } from "./preview-picking.js";
import { type Block, readBlocks } from "./source/blocks.js";
import { withStandInLinks } from "./source/links.js";
import { withMarkers } from "./source/markers.js";

const CODE_PREFERRED = "dearly.email-as-code";

export interface Selected {
  id: string;
  /** What gets the focus: the block's text with the cursor at its end, all of its text, or the control of this name. */
  focus?: "end" | "all" | { control: string };
}

/** What the visual editor and the preview share. */
export interface Design {
  /** Whether an MJML body shows as code. The browser remembers it. */
  asCode: boolean;
  setAsCode: (asCode: boolean) => void;
  /** Absent unless the visual editor is on show, and can read the email. */
  body: Block | undefined;
  selected: Selected | undefined;
  select: (selected: Selected | undefined) => void;
  /** An image that was dropped, and is yet to be added. */
  dropped: File | undefined;
  drop: (file: File | undefined) => void;
  overlay: EmailOverlay | undefined;
}

export function useDesign(outline: Outline, place: Place, data: PreviewData): Design {
  const { name, files } = outline;
  const [asCode, setAsCode] = useState(() => localStorage.getItem(CODE_PREFERRED) === "true");
  const [selection, setSelection] = useState<{ path?: string; selected?: Selected }>({});
  const [dropped, drop] = useState<File>();

  const found = place.tab === "email" && !place.textPart ? findEmailBody(outline, place.locale, false) : undefined;
  const path = !asCode && found?.endsWith(".mjml") ? found : undefined;
  const source = path && files[path];
  const body = useMemo(() => (source === undefined ? undefined : readBlocks(source)), [source]);
  const selected = selection.path === path ? selection.selected : undefined;

  const marked = path &&
    body && { name, files: withStandInLinks({ ...files, [path]: withMarkers(source ?? "", body) }) };
  const html = useMarkedHtml(marked ? { ...data, template: marked, channels: ["email"] } : undefined);

  const overlay = useMemo(() => {
    const onPick = (id: string): void => setSelection({ path, selected: { id, focus: "end" } });
    const attach = (page: Document): (() => void) => enablePicking(page, selected?.id, { onPick, onDrop: drop });
    return html === undefined ? undefined : { html, attach };
  }, [html, path, selected?.id]);

  return {
    asCode,
    setAsCode(preferred) {
      localStorage.setItem(CODE_PREFERRED, String(preferred));
      setAsCode(preferred);
    },
    body,
    selected,
    select: (next) => setSelection({ path, selected: next }),
    dropped,
    drop,
    overlay,
  };
}

/** A preview of its own, since the marks would shift the columns that the review's findings name. */
function useMarkedHtml(request: object | undefined): string | undefined {
  const settled = useDebounced(JSON.stringify(request ?? null));
  const { data } = useQuery({
    queryKey: ["/preview", "marked", settled],
    queryFn: ({ signal }) => (settled === "null" ? null : post<Preview>("/preview", JSON.parse(settled), signal)),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  return request && data?.messages.email?.html;
}
