import { chromium } from "playwright-core";
import { findProgram, needs } from "./needs.js";

// The headless shell draws no tabs or toolbars, and so takes less time.
const CHROMIUM = findProgram("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome");
const LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1";

export const needsBrowser = (suite: string): boolean => needs("Chromium", CHROMIUM, suite);

/** Chromium from the PATH, able to reach this machine alone. */
export const launchBrowser = () => chromium.launch({ executablePath: CHROMIUM, args: [LOOPBACK_ONLY] });
