const MAX_BODY_BYTES = 512 * 1024;

export const PUBLIC = { config: { access: "public" }, bodyLimit: MAX_BODY_BYTES } as const;

/** A route with one parameter, whose body comes as text. */
export interface PublicRoute<Parameter extends string> {
  Params: Record<Parameter, string>;
  Body: string | undefined;
}
