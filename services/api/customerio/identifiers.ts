import { z } from "zod";
import type { Project } from "../../../shared/config/types.js";
import { DearlyError } from "../../../shared/core/errors.js";
import {
  identifiersFor,
  identifiersIn,
  type Identifiers,
  parseDearlyId,
} from "../../../shared/pipeline/people/find.js";
import type { ObjectKey } from "../../../shared/pipeline/people/records.js";
import type { Queryable } from "../../../shared/pipeline/runtime/open.js";
import { idSchema, orAbsent } from "../schemas/common.js";

export const personIdentifiersSchema = z
  .object({ id: orAbsent(idSchema), email: orAbsent(z.string().trim().min(1)), cio_id: orAbsent(idSchema) })
  .refine(({ id, email, cio_id }) => id ?? email ?? cio_id, "Give one of id, email and cio_id");

export const objectIdentifiersSchema = z.object({ object_type_id: idSchema, object_id: idSchema });

/** A dearly_id is what Dearly gives as a cio_id. */
export async function personNamed(
  db: Queryable,
  { cio_id, ...identifiers }: z.output<typeof personIdentifiersSchema>,
): Promise<Identifiers> {
  if (cio_id === undefined) return identifiers;
  if (parseDearlyId(cio_id) !== undefined) return identifiersFor(db, cio_id);
  throw new DearlyError(
    "invalid_input",
    `"${cio_id}" is Customer.io's own id, which Dearly does not know. Give an id or email.`,
  );
}

/** In a path, a cio_id has a prefix, and an address has an `@`. */
export async function personInPath(db: Queryable, name: string): Promise<Identifiers> {
  const cio_id = /^cio_([^@]+)$/.exec(name)?.[1];
  return cio_id === undefined ? identifiersIn(name) : personNamed(db, { cio_id });
}

export function objectNamed(
  project: Project,
  { object_type_id, object_id }: z.output<typeof objectIdentifiersSchema>,
): ObjectKey {
  const [type] = Object.entries(project.objectTypes).find(([, { id }]) => id === object_type_id) ?? [];
  if (type !== undefined) return { type, id: object_id };
  const fix = `Name it in dearly.yaml, as in object_types: { account: { id: ${JSON.stringify(object_type_id)} } }`;
  throw new DearlyError("invalid_input", `No object type has the id "${object_type_id}". ${fix}`);
}
