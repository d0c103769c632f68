import { Image, Monitor, Smartphone, Type } from "lucide-react";
import { type ReactNode, use, useState } from "react";
import type { Messages } from "../api/types.js";
import { formatBytes } from "../format/text.js";
import { Button } from "../ui/button.js";
import type { Choice } from "../ui/choice.js";
import { Segmented } from "../ui/segmented.js";
import { EmailFrame } from "./email-frame.js";
import { EmailOverlayContext } from "./email-overlay.js";
import { InboxLine } from "./inbox-line.js";
import { useStoredImages } from "./use-stored-images.js";

type View = "desktop" | "phone" | "text";

const VIEWS: Choice<View>[] = [
  { value: "desktop", label: "Desktop", icon: Monitor },
  { value: "phone", label: "Phone", icon: Smartphone },
  { value: "text", label: "Text", icon: Type },
];
const WIDTHS = { desktop: 640, phone: 375 };
const REMOTE_IMAGE = /(?:src=|background=|url\()\s*["']?https:/i;

export function EmailView({ email }: { email: NonNullable<Messages["email"]> }): ReactNode {
  const [view, setView] = useState<View>(innerWidth < WIDTHS.desktop ? "phone" : "desktop");
  // Off at first, since loading a sent message's images can count as its recipient opening it.
  const [remoteImages, setRemoteImages] = useState(false);
  const overlay = use(EmailOverlayContext);
  const html = useStoredImages(overlay?.html ?? email.html);

  return (
    <div className="stage">
      {html !== undefined && (
        <div className="row wrap spread">
          <Segmented label="View" choices={VIEWS} value={view} onChange={setView} />
          <div className="row">
            {!remoteImages && REMOTE_IMAGE.test(html) && (
              <Button variant="quiet" icon={Image} onClick={() => setRemoteImages(true)}>
                Load images
              </Button>
            )}
            <span className="muted small">{formatBytes(email.bytes)}</span>
          </div>
        </div>
      )}
      <div className="card email" data-view={view}>
        <InboxLine email={email} />
        {html === undefined || view === "text" ? (
          <pre className="padded text-part">{email.text}</pre>
        ) : (
          <EmailFrame
            key={String(remoteImages)}
            html={html}
            width={WIDTHS[view]}
            remoteImages={remoteImages}
            attach={overlay?.attach}
          />
        )}
      </div>
    </div>
  );
}
