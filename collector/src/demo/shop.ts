import { setTimeout as sleep } from "node:timers/promises";
import { makeLogger, makeMeter, withBaggage, withSpan } from "@logferry/telemetry";
import { abandonCharge, applyCoupon } from "./bugs.js";

/** Calls another service of the shop, and throws if that fails. */
export type Call = (service: string, route: string) => Promise<void>;

const pick = <Item>(items: Item[]) => items[Math.floor(Math.random() * items.length)] as Item;
const between = (min: number, max: number) => Math.round(min + Math.random() ** 2 * (max - min));

function query(statement: string): Promise<void> {
  const work = async () => {
    const ms = Math.random() < 0.03 ? between(200, 600) : between(2, 25);
    await sleep(ms);
    makeLogger("db")[ms > 150 ? "warn" : "debug"]({ duration_ms: ms }, "%s took %d ms", statement, ms);
  };
  return withSpan(statement, work, { attributes: { "db.system.name": "postgresql" } });
}

/** What each simulated service does for each of its routes. */
export const SHOP: Record<string, Record<string, (call: Call) => Promise<void>>> = {
  storefront: {
    "/search": async (call) => {
      await call("inventory", "/stock");
      makeLogger("search").info(
        { results: between(0, 80) },
        'Searched for "%s"',
        pick(["kayak", "anchor", "rope", "compass", "lantern"]),
      );
    },
    "/checkout": (call) =>
      withBaggage({ "user.id": String(between(1, 400)), plan: pick(["free", "pro", "pro", "team"]) }, async () => {
        makeLogger("cart").debug({ items: between(1, 6), coupon: pick([null, "WINTER"]) }, "Cart validated");
        applyCoupon(pick([...Array(11).fill("WINTER"), "SUMMER"]));
        await call("orders", "/orders");
      }),
  },
  orders: {
    "/orders": async (call) => {
      const order = between(10_000, 99_999);
      await query("SELECT customer");
      await Promise.all([call("inventory", "/reserve"), call("billing", "/charge")]);
      await query("INSERT order");
      makeMeter("shop").createCounter("orders.placed", { description: "Orders that were paid for" }).add(1);
      makeLogger("orders").info({ order, tag: "audit" }, "Order %d placed", order);
    },
  },
  inventory: {
    "/stock": () => query("SELECT stock"),
    "/reserve": async () => {
      await query("UPDATE stock");
      const [sku, left] = [`SKU-${between(100, 160)}`, between(2, 60)];
      makeLogger("stock")[left < 4 ? "warn" : "info"](
        { sku, left },
        left < 4 ? "%s is running low" : "Reserved %s",
        sku,
      );
    },
  },
  billing: {
    "/charge": async () => {
      const log = makeLogger("billing.invoice").child({
        amount: between(500, 30_000) / 100,
        gateway: pick(["north", "south"]),
      });
      log.debug({ attempt: 1, pool_in_use: between(1, 10) }, "Calling the card gateway");
      await withSpan("card gateway", async () => {
        const fails = Math.random() < 0.08;
        await sleep(fails ? 400 : between(30, 180));
        if (fails) abandonCharge();
      });
      log.info("Invoice INV-%d paid", between(1000, 9999));
    },
  },
};
