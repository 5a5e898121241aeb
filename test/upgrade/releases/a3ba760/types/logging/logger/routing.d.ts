import type { Logger } from "pino";
import { type Route } from "./route.js";
/** The key of the pino level below which a logger's records go to the recorder, and not to the sinks. */
export declare const HELD_BELOW: unique symbol;
/** Puts a route in charge. */
export declare function addRoute(route: Route): void;
/** Adds a route that is in charge only while there is no other. */
export declare function addFallbackRoute(route: Route): void;
/** Removes a route. If it was in charge, the one before it is again. */
export declare function removeRoute(route: Route): void;
/** The pino logger of a channel, which is made at the first call and follows the routes from then on. */
export declare function loggerOfChannel(channel: string, create: () => Logger): Logger;
/** Gives each logger the level that it has in the newest route. */
export declare function applyLevels(): void;
