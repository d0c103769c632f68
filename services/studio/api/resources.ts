import type { UseQueryResult } from "@tanstack/react-query";
import type { Choice } from "../ui/choice.js";
import { path, withParams } from "./client.js";
import { REFRESH_MS } from "./query-client.js";
import type { Campaign, Completions, List, Project, ProviderHealth, Template, TemplateSummary } from "./types.js";
import { useResource } from "./use-resource.js";

// The routes that several screens read.

const FILE_WATCH_MS = 2000;
const SELDOM_CHANGES = { staleTime: 60_000 };

export function useProject(): Project | undefined {
  return useResource<Project>("/project", SELDOM_CHANGES).data;
}

export function useTopicChoices(): Choice[] {
  return (useProject()?.topics ?? []).map(({ id, name }) => ({ value: id, label: name }));
}

export function useCompletions(dialect?: string): Completions | undefined {
  return useResource<Completions>(withParams("/completions", { dialect }), SELDOM_CHANGES).data;
}

export function useTemplates(): UseQueryResult<List<TemplateSummary>> {
  return useResource("/templates", { refetchInterval: REFRESH_MS });
}

export function useTemplate(name: string): UseQueryResult<Template> {
  return useResource(path`/templates/${name}`, { enabled: name !== "", refetchInterval: FILE_WATCH_MS });
}

export function useCampaigns(): UseQueryResult<List<Campaign>> {
  return useResource("/campaigns", { refetchInterval: REFRESH_MS });
}

export function useProviders(): UseQueryResult<List<ProviderHealth>> {
  return useResource("/providers", { refetchInterval: REFRESH_MS });
}
