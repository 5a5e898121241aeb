import type { Bus } from "../cluster/bus.js";
import { backgroundPace } from "../load/background-pace.js";
import type { Capacity } from "../load/capacity.js";
import type { ReadQueue } from "../query/read-queue.js";
import { Alerts } from "./alerts.js";
import type { DataSources } from "./checks/check.js";
import { Delivery } from "./delivery.js";
import type { LateArrivals } from "./late-arrivals.js";
import { Links } from "./links.js";
import { Receivers } from "./receivers/receivers.js";
import { Scheduler } from "./scheduler.js";
import { Silences } from "./silences.js";

/** The collector's services that alerting depends on. */
interface Dependencies extends DataSources {
  readonly bus: Bus;
  readonly queue: ReadQueue;
  readonly capacity: Capacity;
  readonly lateArrivals: LateArrivals;
}

/** Creates the alerting services, and connects them to each other. */
export function createAlerting(services: Dependencies) {
  const links = new Links();
  const silences = new Silences(services.control);
  const receivers = new Receivers(services.control, links);
  const delivery = new Delivery(services.control, receivers);
  return {
    links,
    silences,
    receivers,
    alerts: new Alerts({ ...services, silences, links }),
    scheduler: new Scheduler({
      ...services,
      silences,
      links,
      delivery,
      yieldToIngest: backgroundPace(services.capacity),
    }),
  };
}
