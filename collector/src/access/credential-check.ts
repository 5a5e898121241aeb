import { CollectorError } from "@logferry/telemetry";
import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import { audit } from "./audit.js";
import { anonymous, type Caller, type CallerLocation, type Credential, SCOPES, type Scope } from "./caller.js";
import { TokenBuckets } from "./rate-limits.js";
import { hashSecret } from "./secrets.js";

const FIND = `
  SELECT 'token' AS kind, id, secret_hash AS "secretHash", max_records_per_second AS "maxRecordsPerSecond",
    tenant, id AS "accountId", concat_ws(' ', 'token', nullif(name, '')) AS name, scope
  FROM logferry_tokens WHERE secret_hash = ANY ($1) AND revoked_at IS NULL AND coalesce(expires_at > now(), true)
  UNION ALL
  SELECT 'session', session.id, secret_hash, NULL, tenant, account_id, username, CASE WHEN is_admin THEN 'admin' END
  FROM logferry_sessions session JOIN logferry_accounts account ON account.id = account_id
  WHERE secret_hash = ANY ($1) AND expires_at > now() AND NOT locked`;

type Found = Credential & Pick<Caller, "tenant" | "accountId" | "name"> & { scope: Scope | null };

/** The unverified credentials of a request. */
export interface PresentedCredentials {
  readonly location: CallerLocation;
  readonly secret: string | undefined;
  /** The scopes that it gets while the collector has no account or token. */
  readonly scopesWhileOpen: readonly Scope[];
}

/** Verifies tokens and sessions, and notifies open connections when theirs is revoked or expires. */
export class CredentialCheck {
  readonly #control: Control;
  readonly #bus: Bus;
  readonly #cache = new Map<string, Promise<Found | undefined>>();
  readonly #watches = new Set<{ caller: Caller; end(): void }>();
  readonly #auditLimit = new TokenBuckets(10_000);
  #secured = false;

  constructor(control: Control, bus: Bus) {
    this.#control = control;
    this.#bus = bus;
    bus.on("access", (_message, sender) => {
      // Anyone who can connect to the database can publish this message, so only our own is trusted without a query.
      if (sender === bus.id) this.#secured = true;
      // If this fails, the periodic task tries again.
      this.revalidate().catch(() => {});
    });
  }

  /** Whether an account or a token has ever been created. */
  get secured(): boolean {
    return this.#secured;
  }

  /** Returns the caller. Rejects if the secret is unknown, expired or revoked. */
  async identify({ location, secret, scopesWhileOpen }: PresentedCredentials): Promise<Caller> {
    // Another collector may have just created this token. Taken as anonymous, its records would go to the wrong tenant.
    if (!this.#secured && secret !== undefined) await this.revalidate();
    if (!this.#secured) return anonymous(location, scopesWhileOpen);
    if (secret === undefined) return anonymous(location);
    const found = await this.#find(hashSecret(secret));
    if (!found) throw this.#refuse(location);
    const { tenant, accountId, name, scope, ...credential } = found;
    return {
      tenant,
      accountId,
      name,
      credential,
      location,
      scopes: scopesOf(scope),
    };
  }

  /** Calls `end` once when a caller's access ends. Returns a function that stops watching. */
  watch(caller: Caller, end: () => void): () => void {
    const watch = { caller, end };
    this.#watches.add(watch);
    return () => this.#watches.delete(watch);
  }

  /** Notifies every collector that credentials were created or ended. From then on, they all require credentials. */
  async changed(): Promise<void> {
    await this.#bus.publish("access", {});
  }

  /** Clears the cache, and ends the access of callers whose credentials were revoked or have expired. */
  async revalidate(): Promise<void> {
    this.#cache.clear();
    const watches = [...this.#watches];
    // Never assign false here: that could undo a bus message that arrived while the query ran.
    if (!this.#secured && (await this.#control.query("SELECT FROM logferry_identity WHERE secured")).length > 0)
      this.#secured = true;
    if (!this.#secured) return;
    const hashes = new Set(watches.flatMap(({ caller }) => caller.credential?.secretHash ?? []));
    const found = hashes.size > 0 ? await this.#control.query<Found>(FIND, [[...hashes]]) : [];
    const valid = new Set<string | undefined>(found.map(({ secretHash }) => secretHash));
    for (const watch of watches) {
      if (!valid.has(watch.caller.credential?.secretHash) && this.#watches.delete(watch)) watch.end();
    }
  }

  async #find(hash: string): Promise<Found | undefined> {
    const lookup = this.#cache.get(hash) ?? this.#control.query<Found>(FIND, [[hash]]).then(([found]) => found);
    this.#cache.set(hash, lookup);
    // Only valid secrets are cached, so that guesses use no memory.
    if (!(await lookup.catch(() => undefined))) this.#cache.delete(hash);
    return lookup;
  }

  #refuse(location: CallerLocation): CollectorError {
    // Rate-limited, so that an anonymous caller cannot fill the store with audit entries.
    if (this.#auditLimit.waitMs("") === 0) {
      this.#auditLimit.spend("", 1, 1);
      audit(anonymous(location), "A token was refused.", {}, "warn");
    }
    return new CollectorError("unauthenticated", "The token or session is unknown, expired or revoked.");
  }
}

/** A null scope stands for the session of an account that is not an admin. */
function scopesOf(scope: Scope | null): readonly Scope[] {
  if (scope === null) return ["write", "read"];
  return scope === "admin" ? SCOPES : [scope];
}
