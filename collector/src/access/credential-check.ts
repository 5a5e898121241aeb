import { CollectorError } from "@logferry/telemetry";
import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import { audit } from "./audit.js";
import { anonymous, type Caller, type Credential, type Place, SCOPES, type Scope } from "./caller.js";
import { Buckets } from "./rate-limits.js";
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

/** What a request presents about its sender, not yet checked. */
export interface Claim {
  readonly place: Place;
  readonly secret: string | undefined;
  /** What it may do while the collector has no credentials. */
  readonly scopesWhileOpen: readonly Scope[];
}

/** Checks tokens and sessions, and tells open connections when theirs is revoked or expires. */
export class CredentialCheck {
  readonly #control: Control;
  readonly #bus: Bus;
  readonly #cache = new Map<string, Promise<Found | undefined>>();
  readonly #watches = new Set<{ caller: Caller; end(): void }>();
  readonly #refusals = new Buckets(10_000);
  #secured = false;

  constructor(control: Control, bus: Bus) {
    this.#control = control;
    this.#bus = bus;
    bus.on("access", (_message, sender) => {
      // Anyone who can connect to the database can send this, so another's word is checked against the tables.
      if (sender === bus.id) this.#secured = true;
      // The next round of maintenance makes up for a failure.
      this.review().catch(() => {});
    });
  }

  /** Whether an account or a token has ever been created. */
  get secured(): boolean {
    return this.#secured;
  }

  /** The caller behind a claim. Rejects if its secret is unknown, expired or revoked. */
  async identify({ place, secret, scopesWhileOpen }: Claim): Promise<Caller> {
    // Another collector may have just created this token. Taken as anonymous, its records would go to the wrong tenant.
    if (!this.#secured && secret !== undefined) await this.review();
    if (!this.#secured) return anonymous(place, scopesWhileOpen);
    if (secret === undefined) return anonymous(place);
    const found = await this.#find(hashSecret(secret));
    if (!found) throw this.#refuse(place);
    const { tenant, accountId, name, scope, ...credential } = found;
    return {
      tenant,
      accountId,
      name,
      credential,
      place,
      scopes: scopesOf(scope),
    };
  }

  /** Calls `end` once when a caller's access ends. Returns a function that stops watching. */
  watch(caller: Caller, end: () => void): () => void {
    const watch = { caller, end };
    this.#watches.add(watch);
    return () => this.#watches.delete(watch);
  }

  /** Tells every collector that credentials were created or ended. Any such change secures them for good. */
  async changed(): Promise<void> {
    await this.#bus.publish("access", {});
  }

  /** Clears the cache, and ends the access of those whose credentials have gone or expired. */
  async review(): Promise<void> {
    this.#cache.clear();
    const watches = [...this.#watches];
    // Never assigned false, which could undo an announcement that came while the query ran.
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
    const finding = this.#cache.get(hash) ?? this.#control.query<Found>(FIND, [[hash]]).then(([found]) => found);
    this.#cache.set(hash, finding);
    // Only what was found is remembered, so that guesses take no memory.
    if (!(await finding.catch(() => undefined))) this.#cache.delete(hash);
    return finding;
  }

  #refuse(place: Place): CollectorError {
    // Rate-limited, so that a stranger cannot fill the store with audit entries.
    if (this.#refusals.waitMs("") === 0) {
      this.#refusals.spend("", 1, 1);
      audit(anonymous(place), "A token was refused.", {}, "warn");
    }
    return new CollectorError("unauthenticated", "The token or session is unknown, expired or revoked.");
  }
}

/** Only the session of an account that is no admin has no scope of its own. */
function scopesOf(scope: Scope | null): readonly Scope[] {
  if (scope === null) return ["write", "read"];
  return scope === "admin" ? SCOPES : [scope];
}
