import { CollectorError } from "@logferry/telemetry";

/** What a credential allows. `admin` includes the others. */
export const SCOPES = ["write", "read", "admin"] as const;

/** What a credential allows. */
export type Scope = (typeof SCOPES)[number];

/**
 * The tenant that is used when none is named. Its admins operate the collector, and manage every tenant's credentials.
 */
export const DEFAULT_TENANT = "default";

/** A token, or the session of an account that has logged in. */
export interface Credential {
  readonly kind: "token" | "session";
  readonly id: string;
  readonly secretHash: string;
  readonly maxRecordsPerSecond: number | null;
}

/** Where a request comes from. */
export interface CallerLocation {
  readonly address: string;
  /** Whether the request came through a proxy, in which case `address` is the proxy's. */
  readonly proxied: boolean;
  /** From this machine, by a loopback name, and neither through a proxy nor from another site's page. */
  readonly local: boolean;
}

/** The identity and permissions of whoever makes a request. */
export interface Caller {
  readonly tenant: string;
  /** The account's id, or the token's. */
  readonly accountId: string | null;
  /** For the audit log. */
  readonly name: string;
  readonly scopes: readonly Scope[];
  readonly credential: Credential | undefined;
  readonly location: CallerLocation;
}

/** The caller with direct access to the database: the collector itself, and commands that connect to the database. */
export const OPERATOR: Caller = {
  tenant: DEFAULT_TENANT,
  accountId: null,
  name: "operator",
  scopes: SCOPES,
  credential: undefined,
  location: { address: "local", proxied: false, local: true },
};

/**
 * A caller without credentials. It has scopes only while the collector is open, which means it has no account or token.
 */
export function anonymous(location: CallerLocation, scopes: readonly Scope[] = []): Caller {
  return { ...OPERATOR, name: "anonymous", scopes, location };
}

/**
 * What an operation requires of its caller: a scope, or one of these.
 * - `none`: nothing, because it is needed before a login.
 * - `any`: credentials of any scope.
 * - `edit`: both `read` and `write`, as an account has, to change what a team shares, such as dashboards and alerts.
 *   A token that only writes could be in a browser, and one that only reads could be an agent's.
 */
export type RequiredScope = Scope | "none" | "any" | "edit";

/** Throws unless a caller has what is required. */
export function requireScope({ scopes }: Caller, required: RequiredScope): void {
  if (required === "none") return;
  if (scopes.length === 0) {
    const advice = 'Log in, or send a token from "logferry token create".';
    throw new CollectorError("unauthenticated", `The collector needs credentials. ${advice}`);
  }
  if (required === "any") return;
  const needed: Scope[] = required === "edit" ? ["read", "write"] : [required];
  const missing = needed.find((scope) => !scopes.includes(scope));
  if (missing) {
    throw new CollectorError(
      "forbidden",
      `This needs the ${missing} scope, and the credentials have ${scopes.join(" and ")} only.`,
    );
  }
}

/** The tenant whose credentials and rules an admin manages, or null if they manage all tenants. */
export function managedTenant(caller: Caller): string | null {
  requireScope(caller, "admin");
  return caller.tenant === DEFAULT_TENANT ? null : caller.tenant;
}

/** Returns the tenant of a new rule. Throws if the caller may not manage that tenant. */
export function tenantOfNewRule(caller: Caller, wanted = caller.tenant): string {
  if ((managedTenant(caller) ?? wanted) === wanted) return wanted;
  throw new CollectorError("forbidden", `An admin of ${caller.tenant} cannot make rules for another tenant.`);
}

/** Returns the tenant of a new account or token. Throws if the caller may not create one there. */
export function tenantOfNewCredential(caller: Caller, wanted = caller.tenant): string {
  if ((managedTenant(caller) ?? wanted) !== wanted) {
    throw new CollectorError("forbidden", `An admin of ${caller.tenant} cannot create credentials for another tenant.`);
  }
  if (!caller.credential) requireLocal(caller);
  return wanted;
}

/** Throws unless a caller is on the collector's own machine. */
export function requireLocal({ location }: Caller): void {
  if (location.local) return;
  const advice = "Do it there, by a loopback address or with --data-dir or --database-url.";
  throw new CollectorError(
    "forbidden",
    `The first credentials can be created only on the collector's machine, and not through a proxy. ${advice}`,
  );
}
