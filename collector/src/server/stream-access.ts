import { anonymous, type Caller } from "../access/caller.js";
import type { Services } from "../services/services.js";

// Long enough to type a password. After that, an anonymous connection is closed so that it stops using a slot.
const LOGIN_WITHIN_MS = 60_000;

type AccessServices = Pick<Services, "credentialCheck" | "logins">;

interface Connection {
  /** Called when the caller changes, so that nothing more that belongs to the old one is sent. */
  onCallerChange(): void;
  end(reason: string): void;
}

/**
 * Tracks a WebSocket's caller, which changes on a login, when credentials expire or are revoked, and when the collector
 * is secured.
 */
export class StreamAccess {
  readonly #services: AccessServices;
  readonly #connection: Connection;
  #caller: Caller;
  #ownsSession = false;
  #unwatch = () => {};
  #closed = false;

  constructor(services: AccessServices, caller: Caller, connection: Connection) {
    this.#services = services;
    this.#connection = connection;
    this.#caller = caller;
    this.#setCaller(caller);
  }

  get caller(): Caller {
    return this.#caller;
  }

  async logIn(secret: string): Promise<void> {
    this.#setCaller(
      await this.#services.credentialCheck.identify({ location: this.#caller.location, secret, scopesWhileOpen: [] }),
    );
    this.#ownsSession = true;
    if (this.#closed) this.close();
  }

  close(): void {
    this.#closed = true;
    this.#releaseCaller();
  }

  #setCaller(caller: Caller): void {
    this.#releaseCaller();
    this.#caller = caller;
    if (caller.scopes.length === 0) {
      const timer = setTimeout(this.#connection.end, LOGIN_WITHIN_MS, "it needs credentials").unref();
      this.#unwatch = () => clearTimeout(timer);
      return;
    }
    this.#unwatch = this.#services.credentialCheck.watch(caller, () => {
      this.#setCaller(anonymous(caller.location));
      // A connection made before there were credentials stays open, so that the first admin can log in on it.
      if (caller.credential) this.#connection.end("its credentials have ended");
    });
  }

  #releaseCaller(): void {
    this.#connection.onCallerChange();
    this.#unwatch();
    // If this fails, the session expires by itself.
    if (this.#ownsSession) this.#services.logins.discard(this.#caller).catch(() => {});
    this.#ownsSession = false;
  }
}
