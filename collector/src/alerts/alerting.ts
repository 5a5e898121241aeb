import type { Bus } from "../cluster/bus.js";
import { backgroundPace } from "../load/background-pace.js";
import type { Capacity } from "../load/capacity.js";
import type { ReadQueue } from "../query/read-queue.js";
import { Alerts } from "./alerts.js";
import type { Sources } from "./checks/check.js";
import { Delivery } from "./delivery.js";
import type { LateArrivals } from "./late-arrivals.js";
import { Links } from "./links.js";
import { Receivers } from "./receivers/receivers.js";
import { Scheduler } from "./scheduler.js";
import { Silences } from "./silences.js";

/** What alerts need of a collector. */
interface Needs extends Sources {
  readonly bus: Bus;
  readonly queue: ReadQueue;
  readonly capacity: Capacity;
  readonly lateArrivals: LateArrivals;
}

/** Puts the parts of alerting together. */
export function createAlerting(needs: Needs) {
  const links = new Links();
  const silences = new Silences(needs.control);
  const receivers = new Receivers(needs.control, links);
  const delivery = new Delivery(needs.control, receivers);
  return {
    links,
    silences,
    receivers,
    alerts: new Alerts({ ...needs, silences, links }),
    scheduler: new Scheduler({ ...needs, silences, links, delivery, yieldToIngest: backgroundPace(needs.capacity) }),
  };
}
