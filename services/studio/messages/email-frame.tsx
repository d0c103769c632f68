import { type ReactNode, useEffect, useRef, useState } from "react";
import type { EmailOverlay } from "./email-overlay.js";

function openInNewTab(event: MouseEvent): void {
  event.preventDefault();
  const link = (event.target as Element).closest("a");
  if (link && /^https?:$/.test(link.protocol)) open(link.href, "_blank", "noopener,noreferrer");
}

interface Props {
  html: string;
  /** The least width to lay it out at. Where there is less room, it is scaled down. */
  width: number;
  remoteImages: boolean;
  attach?: EmailOverlay["attach"];
}

/**
 * An email in a frame that can run no script: both the sandbox and the frame's own policy forbid it. Sharing our
 * origin gives the email nothing, and lets us write it in, fit the frame to it, and catch clicks on its links.
 */
export function EmailFrame({ html, width, remoteImages, attach }: Props): ReactNode {
  const frame = useRef<HTMLIFrameElement>(null);
  const [page, setPage] = useState<Document | null>(null);

  useEffect(() => {
    if (!page) return;
    page.open();
    page.write(html);
    page.close();
    page.addEventListener("click", openInNewTab);
  }, [page, html]);

  useEffect(() => (page ? attach?.(page) : undefined), [page, html, attach]);

  useEffect(() => {
    const element = frame.current;
    const box = element?.parentElement;
    if (!page || !element || !box) return;
    const root = page.documentElement;
    const observer = new ResizeObserver(() => {
      const scale = Math.min(1, box.clientWidth / width);
      Object.assign(element.style, { width: `${100 / scale}%`, scale: String(scale) });
      element.style.height = `${Math.ceil(root.getBoundingClientRect().height)}px`;
      element.style.marginBottom = `${(scale - 1) * element.offsetHeight}px`;
    });
    observer.observe(root);
    observer.observe(box);
    return () => observer.disconnect();
  }, [page, html, width]);

  return (
    <div className="email-frame">
      <iframe
        ref={frame}
        title="Email preview"
        sandbox="allow-same-origin"
        src={remoteImages ? "/studio/frame?images=remote" : "/studio/frame"}
        onLoad={(event) => setPage(event.currentTarget.contentDocument)}
      />
    </div>
  );
}
