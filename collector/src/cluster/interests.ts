import type { Bus } from "./bus.js";
import type { Interest, Topics } from "./topics.js";

/** How often `announce` must be called. */
export const ANNOUNCE_MS = 20_000;

/** Who wants to hear what, so that nothing is sent that nobody wants. An interest lapses unless it is announced again. */
export class Interests {
  readonly #bus: Bus;
  readonly #own = new Map<string, Topics["interested"] & { holders: number }>();
  readonly #lapsesAt: Record<Interest, Map<string, number>> = { tail: new Map(), recorder: new Map() };

  constructor(bus: Bus) {
    this.#bus = bus;
    bus.on("interested", ({ interest, tenant }, sender) => {
      if (sender !== bus.id) this.#lapsesAt[interest].set(tenant, performance.now() + 3 * ANNOUNCE_MS);
    });
    bus.on("joined", () => this.announce());
    bus.on("reconnected", () => bus.publish("joined", {}));
  }

  /** Returns a function that withdraws the interest. */
  declare(interest: Interest, tenant: string): () => void {
    const key = `${interest} ${tenant}`;
    const own = this.#own.get(key) ?? { interest, tenant, holders: 0 };
    this.#own.set(key, own);
    if (own.holders++ === 0) void this.#bus.publish("interested", { interest, tenant });
    return () => --own.holders === 0 && this.#own.delete(key);
  }

  /** The tenants in which other collectors have an interest. */
  elsewhere(interest: Interest): Set<string> {
    const lapses = this.#lapsesAt[interest];
    for (const [tenant, time] of lapses) if (time < performance.now()) lapses.delete(tenant);
    return new Set(lapses.keys());
  }

  /** The tenants in which any collector has an interest. */
  anywhere(interest: Interest): Set<string> {
    const own = [...this.#own.values()].filter((each) => each.interest === interest);
    return new Set([...this.elsewhere(interest), ...own.map(({ tenant }) => tenant)]);
  }

  async announce(): Promise<void> {
    for (const { interest, tenant } of [...this.#own.values()])
      await this.#bus.publish("interested", { interest, tenant });
  }
}
