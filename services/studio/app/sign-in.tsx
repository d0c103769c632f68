import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { queryClient, SESSION_KEY } from "../api/query-client.js";
import { signIn } from "../api/session.js";
import { Button } from "../ui/button.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { TextField } from "../ui/text-field.js";
import { useTitle } from "../ui/use-title.js";
import logo from "./logo.svg";

export function SignIn({ linkError }: { linkError: Error | null }): ReactNode {
  const [key, setKey] = useState("");
  const attempt = useMutation({
    mutationFn: () => signIn({ key }),
    onSuccess: (session) => queryClient.setQueryData(SESSION_KEY, session),
  });
  useTitle("Sign in");

  return (
    <main className="sign-in">
      <form
        className="card stack"
        onSubmit={(event) => {
          event.preventDefault();
          attempt.mutate();
        }}
      >
        <img src={logo} alt="" width={36} height={36} />
        <div className="stack tight">
          <h1>Sign in to Dearly</h1>
          <p className="muted">
            Open the link that <code>dearly start</code> prints, or paste an admin key.
          </p>
        </div>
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
      </form>
    </main>
  );
}
