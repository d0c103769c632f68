import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { SESSION_KEY } from "../api/query-client.js";
import { openSession } from "../api/session.js";
import { LinkSignIn, useLinkToken } from "../team/link-sign-in.js";
import { Routes } from "./routes.js";
import { Shell } from "./shell.js";
import { SignIn } from "./sign-in.js";

export function App(): ReactNode {
  const session = useQuery({
    queryKey: SESSION_KEY,
    queryFn: openSession,
    staleTime: Infinity,
    refetchOnWindowFocus: false,
  });
  const token = useLinkToken();
  if (token !== null) return <LinkSignIn key={token} token={token} />;
  if (session.isPending) return null;
  if (!session.data) return <SignIn linkError={session.error} />;
  return (
    <Shell>
      <Routes />
    </Shell>
  );
}
