import type { ReactNode } from "react";
import logo from "../app/logo.svg";
import { useTitle } from "../ui/use-title.js";

interface Props {
  title: string;
  lead: ReactNode;
  onSubmit: () => void;
  children: ReactNode;
}

export function SignInCard({ title, lead, onSubmit, children }: Props): ReactNode {
  useTitle("Sign in");
  return (
    <main className="sign-in">
      <form
        className="card stack"
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        <img src={logo} alt="" width={36} height={36} />
        <div className="stack tight" aria-live="polite">
          <h1>{title}</h1>
          <p className="muted">{lead}</p>
        </div>
        {children}
      </form>
    </main>
  );
}
