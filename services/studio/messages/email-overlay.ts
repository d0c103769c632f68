import { createContext } from "react";

/** Lets an editor make the email on show respond to the pointer. */
export interface EmailOverlay {
  /** The same email, with whatever marks the editor needs. */
  html: string;
  /** Called each time that the email is written into its frame. Gives the function that undoes it. */
  attach: (page: Document) => () => void;
}

export const EmailOverlayContext = createContext<EmailOverlay | undefined>(undefined);
