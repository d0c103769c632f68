import { type ReactNode, useEffect, useRef, useState } from "react";

function openInNewTab(event: MouseEvent): void {
  event.preventDefault();
  const link = (event.target as Element).closest("a");
  if (link && /^https?:$/.test(link.protocol)) open(link.href, "_blank", "noopener,noreferrer");
}

/**
 * An email in a frame that can run no script: both the sandbox and the frame's own policy forbid it. Sharing our
 * origin gives the email nothing, and lets us write it in, fit the frame to it, and catch clicks on its links.
 */
export function EmailFrame({ html, remoteImages }: { html: string; remoteImages: boolean }): ReactNode {
  const frame = useRef<HTMLIFrameElement>(null);
  const [page, setPage] = useState<Document | null>(null);

  useEffect(() => {
    const element = frame.current;
    if (!page || !element) return;
    page.open();
    page.write(html);
    page.close();
    page.addEventListener("click", openInNewTab);

    const root = page.documentElement;
    const observer = new ResizeObserver(() => {
      element.style.height = `${Math.ceil(root.getBoundingClientRect().height)}px`;
    });
    observer.observe(root);
    return () => observer.disconnect();
  }, [page, html]);

  return (
    <iframe
      ref={frame}
      title="Email preview"
      sandbox="allow-same-origin"
      src={remoteImages ? "/studio/frame?images=remote" : "/studio/frame"}
      onLoad={(event) => setPage(event.currentTarget.contentDocument)}
    />
  );
}
