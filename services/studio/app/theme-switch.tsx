import { Monitor, Moon, Sun } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Choice } from "../ui/choice.js";
import { Segmented } from "../ui/segmented.js";
import { applyTheme, savedTheme, type Theme } from "./theme.js";

const THEMES: Choice<Theme>[] = [
  { value: "system", label: "System theme", icon: Monitor },
  { value: "light", label: "Light theme", icon: Sun },
  { value: "dark", label: "Dark theme", icon: Moon },
];

export function ThemeSwitch(): ReactNode {
  const [theme, setTheme] = useState(savedTheme);

  function choose(chosen: Theme): void {
    applyTheme(chosen);
    setTheme(chosen);
  }

  return <Segmented label="Theme" iconsOnly choices={THEMES} value={theme} onChange={choose} />;
}
