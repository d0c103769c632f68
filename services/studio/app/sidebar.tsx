import { LogOut, Menu, Search, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Link, useLocation } from "wouter";
import { useOpenAlerts } from "../alerts/use-open-alerts.js";
import { useProviders } from "../api/resources.js";
import { signOut } from "../api/session.js";
import { SignedInAs } from "../team/signed-in-as.js";
import { IconButton } from "../ui/icon-button.js";
import { toastError } from "../ui/toast-store.js";
import { MODIFIER_KEY } from "../ui/use-shortcut.js";
import { Brand } from "./brand.js";
import { DemoNotice } from "./demo-notice.js";
import { sections } from "./sections.js";
import { ThemeSwitch } from "./theme-switch.js";

export function Sidebar({ onSearch }: { onSearch: () => void }): ReactNode {
  const [location] = useLocation();
  const [open, setOpen] = useState(false);
  const hasAlerts = Boolean(useOpenAlerts()?.length);
  const providerPaused = useProviders().data?.items.some(
    ({ state, held_senders }) => state === "paused" || held_senders.length > 0,
  );

  return (
    <header className="sidebar" data-open={open}>
      <a href="#content" className="button skip-link">
        Skip to content
      </a>
      <div className="row spread">
        <Brand />
        <IconButton
          className="narrow-only"
          icon={open ? X : Menu}
          label="Menu"
          aria-expanded={open}
          onClick={() => setOpen(!open)}
        />
      </div>
      <DemoNotice />
      <div className="sidebar-body">
        <button type="button" className="nav-item" onClick={onSearch}>
          <Search />
          <span className="grow">Search</span>
          <kbd className="wide-only">{MODIFIER_KEY} K</kbd>
        </button>
        <nav aria-label="Sections" onClick={() => setOpen(false)}>
          {sections().map(({ to, label, icon: Icon }) => (
            <Link key={to} to={to} className="nav-item" aria-current={location.startsWith(to) ? "page" : undefined}>
              <Icon />
              <span className="grow">{label}</span>
              {to === "/alerts" && hasAlerts && (
                <span className="dot" data-tone="bad" role="img" aria-label="some are open" />
              )}
              {to === "/providers" && providerPaused && (
                <span className="dot" data-tone="bad" role="img" aria-label="one is paused, or refuses a sender" />
              )}
            </Link>
          ))}
        </nav>
        <SignedInAs />
        <div className="row spread">
          <ThemeSwitch />
          <IconButton icon={LogOut} label="Sign out" onClick={() => void signOut().catch(toastError)} />
        </div>
      </div>
    </header>
  );
}
