import { anonymous, type Caller } from "../access/caller.js";
import type { Services } from "../services/services.js";

// Time to type a password, after which a stranger's connection stops taking a place.
const LOGIN_WITHIN_MS = 60_000;

type AccessServices = Pick<Services, "credentialCheck" | "logins">;

interface Connection {
  /** The present caller is going, so nothing more that is theirs may be sent. */
  leave(): void;
  end(reason: string): void;
}

/** Who is on a WebSocket, as that changes: by a login, when credentials end, or when the collector is secured. */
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
    this.#become(caller);
  }

  get caller(): Caller {
    return this.#caller;
  }

  async logIn(secret: string): Promise<void> {
    this.#become(
      await this.#services.credentialCheck.identify({ place: this.#caller.place, secret, scopesWhileOpen: [] }),
    );
    this.#ownsSession = true;
    if (this.#closed) this.close();
  }

  close(): void {
    this.#closed = true;
    this.#leave();
  }

  #become(caller: Caller): void {
    this.#leave();
    this.#caller = caller;
    if (caller.scopes.length === 0) {
      const timer = setTimeout(this.#connection.end, LOGIN_WITHIN_MS, "it needs credentials").unref();
      this.#unwatch = () => clearTimeout(timer);
      return;
    }
    this.#unwatch = this.#services.credentialCheck.watch(caller, () => {
      this.#become(anonymous(caller.place));
      // A connection from when the collector was open stays, so that whoever created the first admin can log in on it.
      if (caller.credential) this.#connection.end("its credentials have ended");
    });
  }

  #leave(): void {
    this.#connection.leave();
    this.#unwatch();
    // If this fails, the session expires by itself.
    if (this.#ownsSession) this.#services.logins.discard(this.#caller).catch(() => {});
    this.#ownsSession = false;
  }
}
