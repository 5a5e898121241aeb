// Logins through an OpenID Connect provider. The state of a login in progress is kept in the browser, so any collector
// can finish a login that another began.
import { createHmac, randomBytes } from "node:crypto";
import { makeLogger } from "@logferry/logging";
import { messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import type { Control } from "../../database/control.js";
import { audit } from "../audit.js";
import type { Caller } from "../caller.js";
import type { CredentialCheck } from "../credential-check.js";
import { openSession } from "../logins.js";
import { TokenBuckets } from "../rate-limits.js";
import { type Claims, type Policy, rightsOf } from "./claims.js";
import { endOutdatedSessions, linkAccount } from "./linked-accounts.js";
import type { Attempt, Provider, Registration } from "./provider.js";

const log = makeLogger("logferry.oidc");

/** The validated flags of single sign-on. */
export interface OidcSettings extends Policy {
  readonly oidcIssuer?: URL;
  readonly oidcClientId?: string;
  readonly oidcClientSecret?: string;
  readonly oidcScopes?: string;
}

/** Why a login failed. The page shows a message for each reason, and the collector logs the details. */
export type LoginProblem = "expired" | "failed" | "refused" | "locked";

/** Throws if the single sign-on settings are incomplete or inconsistent. */
export function checkSingleSignOn({ oidcIssuer, oidcClientId, ...policy }: OidcSettings): void {
  if (!oidcIssuer && !oidcClientId) return;
  if (!oidcIssuer || !oidcClientId) throw new Error("Single sign-on needs both --oidc-issuer and --oidc-client-id.");
  if (!policy.oidcAllow)
    throw new Error("Say who may log in, such as with --oidc-allow groups=devs, or * for all of the provider's users.");
  if (policy.oidcTenant && policy.oidcTenantClaim) throw new Error("Pass either --oidc-tenant or --oidc-tenant-claim.");
}

function registrationOf(settings: OidcSettings): Registration | undefined {
  const { oidcIssuer: issuer, oidcClientId: clientId, oidcScopes: scopes = "profile email" } = settings;
  return issuer && clientId ? { issuer, clientId, clientSecret: settings.oidcClientSecret, scopes } : undefined;
}

/** Begins and finishes logins through the provider. */
export class SingleSignOn {
  readonly #control: Control;
  readonly #credentialCheck: CredentialCheck;
  readonly #policy: Policy;
  readonly #registration: Registration | undefined;
  /** Rate-limits failures: anyone can cause one, and each costs a request to the provider and a log line. */
  readonly #failuresByAddress = new TokenBuckets(30_000);
  #provider: Promise<Provider> | undefined;

  constructor(control: Control, credentialCheck: CredentialCheck, settings: OidcSettings) {
    this.#control = control;
    this.#credentialCheck = credentialCheck;
    this.#policy = settings;
    this.#registration = registrationOf(settings);
  }

  get isOn(): boolean {
    return this.#registration !== undefined;
  }

  /** With single sign-on, makes the collector require credentials even before it has an account. */
  async secure(): Promise<void> {
    if (this.isOn) await this.#control.query("UPDATE logferry_identity SET secured = true WHERE NOT secured");
  }

  /** Where to send the browser, and a secret that it must keep until it comes back. */
  begin(caller: Caller, callbackUrl: string): Promise<{ url: string; secret: string } | { problem: LoginProblem }> {
    const secret = randomBytes(32).toString("hex");
    return this.#withProvider(caller, async (provider) => ({
      url: await provider.loginUrl(callbackUrl, attemptOf(secret)),
      secret,
    }));
  }

  /** Opens a session for a user whom the provider has redirected back. */
  finish(caller: Caller, callback: URL, secret = ""): Promise<{ token: string } | { problem: LoginProblem }> {
    const attempt = attemptOf(secret);
    return this.#withProvider(caller, async (provider) => {
      if (!secret || callback.searchParams.get("state") !== attempt.state) return { problem: "expired" };
      return this.#logIn(caller, await provider.claimsOf(callback, attempt));
    });
  }

  async #logIn(caller: Caller, claims: Claims): Promise<{ token: string } | { problem: LoginProblem }> {
    const rights = rightsOf(claims, this.#policy);
    await endOutdatedSessions(this.#control, claims, "refusal" in rights ? undefined : rights);
    await this.#credentialCheck.changed();
    if ("refusal" in rights) {
      const about = { subject: claims.sub, reason: rights.refusal, claims: Object.keys(claims) };
      audit(caller, "A user of the provider was refused.", about, "warn");
      return { problem: "refused" };
    }
    const account = await linkAccount(this.#control, claims, rights);
    if (!account.locked) return openSession(this.#control, caller, account);
    audit(caller, "A locked account tried to log in.", { tenant: account.tenant, username: account.username }, "warn");
    return { problem: "locked" };
  }

  async #withProvider<Result>(
    { location }: Caller,
    work: (provider: Provider) => Promise<Result>,
  ): Promise<Result | { problem: "failed" }> {
    const registration = this.#registration;
    if (!registration) throw new CollectorError("not_found", "Single sign-on is off. See --oidc-issuer.");
    if (this.#failuresByAddress.waitMs(location.address) > 0) return { problem: "failed" };
    try {
      this.#provider ??= import("./provider.js").then(({ discover }) => discover(registration));
      return await work(await this.#provider);
    } catch (error) {
      // Run discovery again next time, since the provider's endpoints may have changed.
      this.#provider = undefined;
      this.#failuresByAddress.spend(location.address, 1, 1);
      log.warn("A login through %s failed: %s", registration.issuer.href, describe(error));
      return { problem: "failed" };
    }
  }
}

/** Derives three values from one secret, so that none of them reveals the others. */
function attemptOf(secret: string): Attempt {
  const derive = (purpose: string) => createHmac("sha256", secret).update(purpose).digest("base64url");
  return { state: derive("state"), nonce: derive("nonce"), verifier: derive("verifier") };
}

/** Only messages are taken, since the errors of openid-client can hold tokens. */
function describe(thrown: unknown): string {
  const { error, error_description, cause } = thrown as Record<string, unknown>;
  const parts = [messageOf(thrown), error, error_description, cause instanceof Error && cause.message];
  return parts.filter((part) => typeof part === "string").join(": ");
}
