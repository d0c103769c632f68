import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { post } from "../api/client.js";
import { Button } from "../ui/button.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { TextField } from "../ui/text-field.js";
import { SignInCard } from "./sign-in-card.js";

export function EmailSignIn({ onUseKey }: { onUseKey: () => void }): ReactNode {
  const [email, setEmail] = useState("");
  const asking = useMutation({ mutationFn: () => post("/session/link", { email }) });

  if (asking.isSuccess) {
    const lead = `If ${email} is on this team, a link is on its way. It works once, within 15 minutes.`;
    return (
      <SignInCard title="Check your inbox" lead={lead} onSubmit={asking.reset}>
        <Button type="submit">Go back</Button>
      </SignInCard>
    );
  }
  return (
    <SignInCard title="Sign in to Dearly" lead="We will email you a link that signs you in." onSubmit={asking.mutate}>
      <TextField label="Email" type="email" autoComplete="email" autoFocus required value={email} onChange={setEmail} />
      <ErrorNotice error={asking.error} />
      <Button type="submit" variant="primary" busy={asking.isPending}>
        Email me a link
      </Button>
      <Button variant="quiet" onClick={onUseKey}>
        Use a key instead
      </Button>
    </SignInCard>
  );
}
