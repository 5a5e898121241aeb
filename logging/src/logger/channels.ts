import type { Logger as PinoLogger } from "pino";
import { envelopeMember } from "../record/line.js";
import { CHANNEL, root } from "./pino-root.js";
import { loggerOfChannel } from "./routing.js";

/** A pino logger: `trace` to `fatal`, `child` and printf arguments. */
export type Logger = PinoLogger;

/**
 * The logger of a channel, such as `billing.invoice`. The same name gives the same logger.
 * It is silent until a lifecycle manager exists, and follows that manager from then on.
 */
export function makeLogger(channel: string): Logger {
  if (typeof channel !== "string" || channel === "") {
    throw new TypeError(
      `Cannot make a logger for the channel ${JSON.stringify(channel)}: pass a name, such as "app.db".`,
    );
  }
  return loggerOfChannel(channel, () =>
    Object.assign(root.child({}), { [CHANNEL]: envelopeMember("logger", channel) }),
  );
}
