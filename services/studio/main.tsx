import { QueryClientProvider } from "@tanstack/react-query";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { Router } from "wouter";
import { queryClient } from "./api/query-client.js";
import { watchForLinks } from "./api/session.js";
import { App } from "./app/app.js";
import { applyTheme, savedTheme } from "./app/theme.js";
import "./styles/index.css";

applyTheme(savedTheme());
watchForLinks();

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <Router base="/studio">
        <App />
      </Router>
    </QueryClientProvider>
  </StrictMode>,
);
