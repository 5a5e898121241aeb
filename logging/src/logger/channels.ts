import type pino from "pino";
import { envelopeMember } from "../record/line.js";
import { inheritedLevel, LEVELS, type Level } from "./levels.js";
import { CHANNEL, HELD_BELOW, root } from "./pino-root.js";
import { current, type Route } from "./route.js";

/** A pino logger: `trace` to `fatal`, `child` and printf arguments. */
export type Logger = pino.Logger;

const loggers = new Map<string, Logger>();
/** The level that each channel was last given, so that one set on the logger itself lasts until that changes. */
const applied = new Map<string, Level>();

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
  let logger = loggers.get(channel);
  if (!logger) {
    logger = Object.assign(root.child({}), { [CHANNEL]: envelopeMember("logger", channel) });
    loggers.set(channel, logger);
    applyLevel(logger, channel);
  }
  return logger;
}

/** Points every logger at a route, or at none, and gives each the level that it has there. */
export function useRoute(route: Route | undefined): void {
  if (route !== current.route) applied.clear();
  current.route = route;
  for (const [channel, logger] of loggers) applyLevel(logger, channel);
}

function applyLevel(logger: Logger, channel: string): void {
  const { route } = current;
  const level = route ? inheritedLevel(route.levels, channel) : "silent";
  if (applied.get(channel) === level) return;
  applied.set(channel, level);
  const held = level === "silent" ? undefined : route?.recorder?.level;
  const records = held !== undefined && LEVELS.indexOf(held) < LEVELS.indexOf(level);
  logger.level = records ? held : level;
  Object.assign(logger, { [HELD_BELOW]: records ? logger.levels.values[level] : 0 });
}
