// Chooses the active route, and keeps the level of each pino logger in sync with it.
import type { Logger } from "pino";
import { shared } from "../process/shared.js";
import { inheritedLevel, LEVELS, type Level } from "./levels.js";
import { current, type Route } from "./route.js";

/** The key of the pino level below which a logger's records go to the recorder, and not to the sinks. */
export const HELD_BELOW = Symbol.for("logferry.v1.heldBelow");

const { routes, loggers, applied } = shared("routing", () => ({
  /** Oldest first. The newest is active. */
  routes: [] as Route[],
  loggers: new Map<string, Logger>(),
  /** The level last applied to each channel. A level set directly on a logger lasts until this changes. */
  applied: new Map<string, Level>(),
}));

/** Adds a route, and makes it the active one. */
export function addRoute(route: Route): void {
  current.route?.onSuperseded?.();
  routes.push(route);
  applyLevels();
}

/** Adds a route that is active only while there is no other. */
export function addFallbackRoute(route: Route): void {
  routes.unshift(route);
  applyLevels();
}

/** Removes a route. If it was active, the previous one becomes active again. */
export function removeRoute(route: Route): void {
  if (routes.includes(route)) routes.splice(routes.indexOf(route), 1);
  applyLevels();
}

/** The pino logger of a channel, which is made at the first call and follows the routes from then on. */
export function loggerOfChannel(channel: string, create: () => Logger): Logger {
  let logger = loggers.get(channel);
  if (!logger) {
    logger = create();
    loggers.set(channel, logger);
    applyLevel(logger, channel);
  }
  return logger;
}

/** Gives each logger the level that it has in the newest route. */
export function applyLevels(): void {
  const newest = routes.at(-1);
  if (newest !== current.route) applied.clear();
  current.route = newest;
  for (const [channel, logger] of loggers) applyLevel(logger, channel);
}

function applyLevel(logger: Logger, channel: string): void {
  const { route } = current;
  const level = route ? inheritedLevel(route.levels, channel) : "silent";
  if (applied.get(channel) === level) return;
  applied.set(channel, level);
  const held = level === "silent" ? undefined : route?.recorder?.level;
  const usesRecorder = held !== undefined && LEVELS.indexOf(held) < LEVELS.indexOf(level);
  logger.level = usesRecorder ? held : level;
  Object.assign(logger, { [HELD_BELOW]: usesRecorder ? logger.levels.values[level] : 0 });
}
