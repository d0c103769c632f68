import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { queryClient, SESSION_KEY } from "../api/query-client.js";
import { signIn } from "../api/session.js";
import { EmailSignIn } from "../team/email-sign-in.js";
import { isTeammatesDevice } from "../team/link-sign-in.js";
import { SignInCard } from "../team/sign-in-card.js";
import { Button } from "../ui/button.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { TextField } from "../ui/text-field.js";

export function SignIn({ linkError }: { linkError: Error | null }): ReactNode {
  const [key, setKey] = useState("");
  const [byEmail, setByEmail] = useState(isTeammatesDevice);
  const attempt = useMutation({
    mutationFn: () => signIn({ key }),
    onSuccess: (session) => queryClient.setQueryData(SESSION_KEY, session),
  });
  if (byEmail) return <EmailSignIn onUseKey={() => setByEmail(false)} />;

  const lead = (
    <>
      Open the link that <code>dearly start</code> prints, or paste an admin key.
    </>
  );
  return (
    <SignInCard title="Sign in to Dearly" lead={lead} onSubmit={attempt.mutate}>
      <TextField
        label="API key"
        type="password"
        autoComplete="current-password"
        autoFocus
        required
        value={key}
        onChange={setKey}
      />
      <ErrorNotice error={attempt.isIdle ? linkError : attempt.error} />
      <Button type="submit" variant="primary" busy={attempt.isPending}>
        Sign in
      </Button>
      <Button onClick={() => setByEmail(true)}>Use my email instead</Button>
    </SignInCard>
  );
}
