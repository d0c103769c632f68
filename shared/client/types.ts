export type Data = Record<string, unknown>;

/** The shape of what `dearly types` writes. */
export interface Contracts {
  templates: object;
  events: object;
}

/** For a client without generated types: any template and any event, with any data. */
export interface AnyContracts {
  templates: Record<string, { trigger: object }>;
  events: object;
}

export interface ClientOptions {
  /** The server, such as "https://dearly.example.com". */
  url: string;
  /** An API key. It belongs on a server, never in a browser or an app. */
  key: string;
  /** How many times a call is repeated after a fault that may pass. Default: 5. */
  retries?: number;
  /** The milliseconds that one attempt may take. Default: 30,000. */
  timeoutMs?: number;
}

export interface CallOptions {
  signal?: AbortSignal;
}

export interface SendOptions extends CallOptions {
  /** The same key returns the first send. By default each call gets a new one, which its own retries share. */
  idempotencyKey?: string;
}

export type Identifiers = { id: string | number; email?: string } | { id?: string | number; email: string };
export type Channel = "email" | "sms" | "push" | "webhook" | "in_app";

export interface Recipient {
  id?: string | number;
  email?: string;
  phone?: string;
  /** Laid over the stored profile, for this send only. */
  attributes?: object;
}

/** An email address, a phone number, or a person. */
export type Addressee = string | (Recipient & { trigger?: object });

type Addressees = Addressee | readonly Addressee[];

type Audience<To> = { to: To } | { filter: object } | { upload: { id: string } & Data };

export interface SendSettings {
  channels?: readonly Channel[];
  /** `content` is in base64. */
  attachments?: readonly { filename: string; content: string; content_type?: string }[];
  at?: string;
  expires_after?: string;
  /** Refuses the send if any delivery would fail. */
  preflight?: boolean;
}

/** A key that may be left out only if the contract requires nothing of it. */
type Holding<Key extends string, Contract> = object extends Contract
  ? Partial<Record<Key, Contract>>
  : Record<Key, Contract>;

/** The part of a contract that the recipients do not each bring with them. */
type LeftBy<To, Contract> = {
  [
    Key in keyof Contract as string extends Key
      ? Key
      : [OneOf<To>] extends [{ trigger: Pick<Contract, Key> }]
        ? never
        : Key
  ]: Contract[Key];
};

type OneOf<To> = To extends readonly (infer One)[] ? One : To;

type TemplateName<Of extends Contracts> = keyof Of["templates"] & string;

type TriggerOf<Of extends Contracts, Name extends TemplateName<Of>> = Of["templates"][Name] extends {
  trigger: infer Trigger;
}
  ? Trigger
  : object;

type EventData<Of extends Contracts, Name> = Name extends keyof Of["events"] ? Of["events"][Name] : object;

export interface Send {
  id: string;
  template: string;
  version: number;
  state: "scheduled" | "running" | "paused" | "cancelled" | "done";
  counts: Record<"queued" | "sending" | "sent" | "failed" | "skipped" | "uncertain", number>;
  warnings: string[];
}

export interface Client<Of extends Contracts = AnyContracts> {
  /** Sends a template. It resolves once the send is stored durably. */
  send<Name extends TemplateName<Of>, To extends Addressees = string>(
    request: SendSettings & Audience<To> & { template: Name } & Holding<"trigger", LeftBy<To, TriggerOf<Of, Name>>>,
    options?: SendOptions,
  ): Promise<Send>;

  /** Reports an event. One without an `id` gets one, so that a retry is not a second event. */
  track<Name extends string>(
    event: {
      person: Identifiers;
      name: Name;
      id?: string | number;
      /** Seconds since 1970, or a time. */
      timestamp?: number | string | Date;
    } & Holding<"data", EventData<Of, Name>>,
    options?: CallOptions,
  ): Promise<{ id: string | null; duplicate: boolean }>;

  /** Creates or updates a person. */
  identify(
    person: Identifiers & { attributes?: object },
    options?: CallOptions,
  ): Promise<{ dearly_id: string | null; created: boolean }>;

  /** Reads a send's progress. */
  getSend(id: string, options?: CallOptions): Promise<Send>;
}
