import { Circle, CircleCheck, Copy } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import type { Setup } from "../../api/schemas/setup.js";
import { path } from "../api/client.js";
import { REFRESH_MS } from "../api/query-client.js";
import { useResource } from "../api/use-resource.js";
import { Card } from "../ui/card.js";
import { IconButton } from "../ui/icon-button.js";
import { Loaded } from "../ui/loaded.js";
import { toast } from "../ui/toast-store.js";

export function SetupChecklist(): ReactNode {
  return (
    <Card flush>
      <Loaded query={useResource<Setup>("/setup", { refetchInterval: REFRESH_MS })}>
        {({ provider, public_url, sender }) => (
          <ol className="divided" aria-label="Steps">
            <Step title="Connect a provider" done={provider.done}>
              {provider.done ? (
                <p className="muted">
                  Email goes out through {provider.name}. <Link to="/providers">Check its connection</Link>
                </p>
              ) : (
                <EnvLine line="SMTP_URL=smtp://USER:PASSWORD@HOST:587">
                  Your email service shows the user, password and host among its SMTP settings.
                </EnvLine>
              )}
            </Step>
            <Step title="Give Dearly a public address" done={public_url.done}>
              {public_url.done ? (
                <p className="muted">Links in messages lead to {public_url.url}.</p>
              ) : (
                <EnvLine
                  line={`DEARLY_PUBLIC_URL=${location.protocol === "https:" ? location.origin : "https://messages.YOUR-DOMAIN"}`}
                >
                  Marketing email needs it for its unsubscribe links, so people must be able to reach this server there.
                </EnvLine>
              )}
            </Step>
            <Step title="Send from your own address" done={sender.done}>
              <p className="muted">
                In a template, set From to an address at a domain that your provider has verified, as in{" "}
                <code>Your Shop &lt;hello@YOUR-DOMAIN&gt;</code>.
              </p>
              {sender.placeholders.length > 0 && (
                <p className="row wrap muted">
                  Still from a placeholder:
                  {sender.placeholders.map((name) => (
                    <Link key={name} to={path`/templates/${name}`}>
                      {name}
                    </Link>
                  ))}
                </p>
              )}
            </Step>
          </ol>
        )}
      </Loaded>
    </Card>
  );
}

function Step({ title, done, children }: { title: string; done: boolean; children: ReactNode }): ReactNode {
  return (
    <li className="setup-step padded" data-done={done}>
      {done ? <CircleCheck /> : <Circle />}
      <div className="stack tight">
        <h2>
          {title}
          <span className="visually-hidden">{done ? ": done" : ": to do"}</span>
        </h2>
        {children}
      </div>
    </li>
  );
}

function EnvLine({ line, children }: { line: string; children: ReactNode }): ReactNode {
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(line);
      toast("Copied");
    } catch {
      toast("The browser did not allow copying. Select the line and copy it.", { tone: "bad" });
    }
  }
  return (
    <>
      <p className="muted">
        Add this line to <code>.env</code> in the project's folder, or pass it to whoever runs the server. Then restart
        Dearly. {children}
      </p>
      <div className="setup-line">
        <code>{line}</code>
        <IconButton icon={Copy} label={`Copy the ${line.replace(/=.*/, "")} line`} onClick={() => void copy()} />
      </div>
    </>
  );
}
