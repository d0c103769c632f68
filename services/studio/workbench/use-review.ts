import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useRef } from "react";
import { post, problemsOf } from "../api/client.js";
import type { Check, Messages, Preview, PreviewRequest, Problem } from "../api/types.js";
import { withStandInLinks } from "../design/source/links.js";
import type { Finding } from "../editor/marks.js";
import { changesBetween, type Files } from "../templates/files.js";
import { useDebounced } from "../ui/use-debounced.js";

/** Who and what a preview is rendered for. */
export type PreviewData = Omit<PreviewRequest, "template">;

export interface Review {
  /** Absent until the first answer. */
  messages?: Messages;
  /** The last message that rendered in each channel, for the same data. */
  lastGood: Messages;
  skips?: Problem[];
  contract?: Check["contract"];
  findings: Finding[];
  /** Whether the findings are about the text as it is now. */
  current: boolean;
  error: Error | null;
}

interface Answer {
  input: string;
  data: string;
  preview: Preview;
  check: Check;
  lastGood: Messages;
}

/** A template that does not compile is refused, with the problems that say why. */
function asPreview(error: unknown): Preview {
  const problems = problemsOf(error);
  if (!problems.some((problem) => problem.file)) throw error;
  return { ok: false, messages: {}, problems, warnings: [] };
}

function findingsOf({ preview, check }: Answer): Finding[] {
  const all = [
    ...preview.problems.map((problem): Finding => ({ ...problem, severity: "error" })),
    ...check.problems,
    // The check says where a dead link is written, and the preview only that there is one.
    ...preview.warnings
      .filter(({ code, message }) => code !== "dead_link" || !check.problems.some((found) => found.message === message))
      .map((problem): Finding => ({ ...problem, severity: "warning" })),
  ];
  // The check names the sample that it rendered, after a message that the preview gives bare.
  const identify = ({ file, line, column, path, message }: Problem): string =>
    [file, line, column, path ?? message.replace(/ \(with samples\/.*\)$/, "")].join();
  return all.filter((finding, index) => all.findIndex((other) => identify(other) === identify(finding)) === index);
}

/** Checks and previews unsaved files whenever typing pauses. */
export function useReview(name: string, files: Files, data: PreviewData): Review {
  const input = JSON.stringify({ ...data, template: { name, files } });
  const settled = useDebounced(input);
  const previous = useRef<Answer>(undefined);

  const query = useQuery({
    queryKey: ["/preview", settled],
    queryFn: async ({ signal }): Promise<Answer> => {
      const { template, ...rest } = JSON.parse(settled) as PreviewData & { template: { name: string; files: Files } };
      const render = (files: Files): Promise<Preview> =>
        post<Preview>("/preview", { template: { ...template, files }, ...rest }, signal).catch(asPreview);
      const linked = withStandInLinks(template.files);
      const [real, check, standIn] = await Promise.all([
        render(template.files),
        post<Check>("/check", { template }, signal),
        Object.keys(changesBetween(template.files, linked)).length > 0 ? render(linked) : undefined,
      ]);
      // A button with no link stops the email, but must not hide it from whoever is writing it.
      const preview = standIn ? { ...real, messages: standIn.messages } : real;
      const dataKey = JSON.stringify(rest);
      const earlier = previous.current?.data === dataKey ? previous.current.lastGood : {};
      previous.current = {
        input: settled,
        data: dataKey,
        preview,
        check,
        lastGood: { ...earlier, ...preview.messages },
      };
      return previous.current;
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
  });

  const answer = query.data;
  return {
    messages: answer?.preview.messages,
    lastGood: answer?.lastGood ?? {},
    skips: answer?.preview.skips,
    contract: answer?.check.contract,
    findings: answer ? findingsOf(answer) : [],
    current: answer?.input === input,
    error: query.error,
  };
}
