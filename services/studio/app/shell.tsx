import { type ReactNode, Suspense, useEffect, useRef, useState } from "react";
import { useLocation } from "wouter";
import { Skeleton } from "../ui/skeleton.js";
import { Toasts } from "../ui/toasts.js";
import { useShortcut } from "../ui/use-shortcut.js";
import { CommandMenu } from "./command-menu.js";
import { ConnectionNotice } from "./connection-notice.js";
import { ErrorBoundary } from "./error-boundary.js";
import { Sidebar } from "./sidebar.js";

export function Shell({ children }: { children: ReactNode }): ReactNode {
  const [location] = useLocation();
  const [searching, setSearching] = useState(false);
  const main = useRef<HTMLElement>(null);
  useShortcut("k", () => setSearching(true));

  // A new screen starts at its top, for the keyboard and for screen readers too.
  useEffect(() => {
    main.current?.scrollTo(0, 0);
    main.current?.focus();
  }, [location]);

  return (
    <div className="shell">
      <Sidebar key={location} onSearch={() => setSearching(true)} />
      <main ref={main} id="content" tabIndex={0}>
        <ErrorBoundary key={location}>
          <Suspense fallback={<Skeleton />}>{children}</Suspense>
        </ErrorBoundary>
      </main>
      {searching && <CommandMenu onClose={() => setSearching(false)} />}
      <ConnectionNotice />
      <Toasts />
    </div>
  );
}
