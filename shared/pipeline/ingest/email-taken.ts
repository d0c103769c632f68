import { DearlyError } from "../../core/errors.js";
import type { PersonFields } from "../../store/people/people.js";

const FIX = "Merge the two people, or change one's address.";

/** Its message names no one, since a caller who may write people need not be allowed to read them. */
export class EmailTakenError extends DearlyError {
  /** For a caller who is. */
  readonly withHolder: string;

  constructor({ email, externalId }: PersonFields) {
    super("conflict", `The email belongs to another person. ${FIX}`);
    const holder = externalId === null ? "another person" : `the person with id "${externalId}"`;
    this.withHolder = `${email} belongs to ${holder}. ${FIX}`;
  }
}
