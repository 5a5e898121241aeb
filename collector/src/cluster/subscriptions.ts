import type { Bus } from "./bus.js";
import type { SubscriptionKind } from "./topics.js";

/** How often `announce` must be called. */
export const ANNOUNCE_MS = 20_000;

const LIFETIME_MS = 3 * ANNOUNCE_MS;

interface OwnSubscription {
  readonly kind: SubscriptionKind;
  readonly tenant: string;
  subscribers: number;
}

/**
 * Tracks which collectors subscribe to which tenants, so that no message is sent that nobody wants. Another
 * collector's subscription expires unless it is announced again, since that collector may have died.
 */
export class Subscriptions {
  readonly #bus: Bus;
  readonly #own = new Map<string, OwnSubscription>();
  /** When the other collectors' subscriptions expire, by tenant. */
  readonly #expiries: Record<SubscriptionKind, Map<string, number>> = { tail: new Map(), recorder: new Map() };

  constructor(bus: Bus) {
    this.#bus = bus;
    bus.on("interested", ({ interest: kind, tenant }, sender) => {
      if (sender !== bus.id) this.#expiries[kind].set(tenant, performance.now() + LIFETIME_MS);
    });
    bus.on("joined", () => this.announce());
    bus.on("reconnected", () => bus.publish("joined", {}));
  }

  /** Returns a function that ends the subscription. */
  subscribe(kind: SubscriptionKind, tenant: string): () => void {
    const key = `${kind} ${tenant}`;
    const own = this.#own.get(key) ?? { kind, tenant, subscribers: 0 };
    this.#own.set(key, own);
    own.subscribers++;
    if (own.subscribers === 1) void this.#publish(own);
    return () => {
      own.subscribers--;
      if (own.subscribers === 0) this.#own.delete(key);
    };
  }

  /** The tenants to which other collectors subscribe. */
  elsewhere(kind: SubscriptionKind): Set<string> {
    const expiries = this.#expiries[kind];
    for (const [tenant, expiry] of expiries) {
      if (expiry < performance.now()) expiries.delete(tenant);
    }
    return new Set(expiries.keys());
  }

  /** The tenants to which any collector subscribes. */
  anywhere(kind: SubscriptionKind): Set<string> {
    const own = [...this.#own.values()].filter((subscription) => subscription.kind === kind);
    return new Set([...this.elsewhere(kind), ...own.map(({ tenant }) => tenant)]);
  }

  /** Notifies the other collectors of all this one's subscriptions. */
  async announce(): Promise<void> {
    for (const own of [...this.#own.values()]) await this.#publish(own);
  }

  #publish({ kind, tenant }: OwnSubscription): Promise<void> {
    return this.#bus.publish("interested", { interest: kind, tenant });
  }
}
