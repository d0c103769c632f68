import { FileText, ListChecks, type LucideIcon, Plus, Users } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { path, withParams } from "../api/client.js";
import { useTemplates } from "../api/resources.js";
import type { TemplateSummary } from "../api/types.js";
import { may } from "../team/roles.js";
import { Dialog } from "../ui/dialog.js";
import { SearchField } from "../ui/search-field.js";
import { sections } from "./sections.js";

const MAX_MATCHES = 10;
const STEPS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 };

interface Command {
  to: string;
  label: string;
  icon: LucideIcon;
}

function commandsFor(text: string, templates: TemplateSummary[]): Command[] {
  const places = [
    ...(may("editor") ? [{ to: "/sends/new", label: "New send", icon: Plus }] : []),
    ...sections(),
    ...templates.map(({ name }) => ({ to: path`/templates/${name}`, label: name, icon: FileText })),
  ];
  const matches = places.filter(({ label }) => label.toLowerCase().includes(text.toLowerCase())).slice(0, MAX_MATCHES);
  if (!text) return matches;
  return [
    ...matches,
    { to: withParams("/people", { q: text }), label: `Find people: ${text}`, icon: Users },
    { to: withParams("/deliveries", { to: text }), label: `Find deliveries to: ${text}`, icon: ListChecks },
  ];
}

export function CommandMenu({ onClose }: { onClose: () => void }): ReactNode {
  const [, navigate] = useLocation();
  const [text, setText] = useState("");
  const [active, setActive] = useState(0);
  const commands = commandsFor(text.trim(), useTemplates().data?.items ?? []);

  function run(command: Command | undefined): void {
    onClose();
    if (command) navigate(command.to);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    if (step) setActive((active + step + commands.length) % commands.length);
    else if (event.key === "Enter") run(commands[active]);
    else return;
    event.preventDefault();
  }

  return (
    <Dialog title="Go to" onClose={onClose}>
      <div className="row">
        <SearchField
          label="Search screens, templates and people"
          role="combobox"
          aria-expanded
          aria-controls="commands"
          aria-activedescendant={`command-${active}`}
          value={text}
          onKeyDown={onKeyDown}
          onChange={(typed) => {
            setText(typed);
            setActive(0);
          }}
        />
      </div>
      <ul id="commands" role="listbox" aria-label="Results">
        {commands.map((command, index) => (
          <li
            key={command.to}
            id={`command-${index}`}
            className="nav-item"
            role="option"
            aria-selected={index === active}
            onClick={() => run(command)}
          >
            <command.icon />
            <span className="truncate">{command.label}</span>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
