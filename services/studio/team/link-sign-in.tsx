import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import { signIn } from "../api/session.js";
import { Button } from "../ui/button.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { SignInCard } from "./sign-in-card.js";

const tokenInAddress = (): string | null => new URLSearchParams(location.hash.slice(1)).get("signin");

/** The secret of a teammate's link, if one opened this page. It stays in neither the address bar nor the history. */
export function useLinkToken(): string | null {
  const [token, setToken] = useState(tokenInAddress);
  useEffect(() => {
    function take(): void {
      const found = tokenInAddress();
      if (found === null) return;
      setToken(found);
      history.replaceState(null, "", location.pathname + location.search);
    }
    take();
    addEventListener("hashchange", take);
    return () => removeEventListener("hashchange", take);
  }, []);
  return token;
}

const TEAMMATE_KEY = "dearly.teammate";

/** Whether a teammate's link was used here, so that the sign-in page asks for an email rather than a key. */
export const isTeammatesDevice = (): boolean => localStorage.getItem(TEAMMATE_KEY) !== null;

/** A fresh page keeps nothing of whoever was signed in before. */
function startAfresh(): void {
  localStorage.setItem(TEAMMATE_KEY, "true");
  sessionStorage.clear();
  location.assign("/studio/");
}

/** It waits for a click, since a mail scanner may open the link and run its scripts. */
export function LinkSignIn({ token }: { token: string }): ReactNode {
  const attempt = useMutation({ mutationFn: () => signIn({ token }), onSuccess: startAfresh });
  return (
    <SignInCard title="Welcome to Dearly" lead="This link signs you in on this device." onSubmit={attempt.mutate}>
      <ErrorNotice error={attempt.error} />
      <Button type="submit" variant="primary" busy={attempt.isPending || attempt.isSuccess}>
        Sign in
      </Button>
      {attempt.isError && (
        <Button variant="quiet" onClick={startAfresh}>
          Ask for a new link
        </Button>
      )}
    </SignInCard>
  );
}
