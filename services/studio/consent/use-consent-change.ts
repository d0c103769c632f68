import { useMutation, type UseMutationResult } from "@tanstack/react-query";
import { refresh } from "../api/query-client.js";
import { toast } from "../ui/toast-store.js";

/** Makes a change, which gives the words that report it. It counts as under way until the screen shows it. */
export function useConsentChange(
  change: () => Promise<string>,
  onDone: () => void,
): UseMutationResult<string, Error, void> {
  return useMutation({
    mutationFn: change,
    onSuccess: async (report) => {
      await refresh("/people", "/suppressions");
      toast(report);
      onDone();
    },
  });
}
