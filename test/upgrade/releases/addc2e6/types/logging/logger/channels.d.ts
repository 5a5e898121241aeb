import type pino from "pino";
import { type Route } from "./route.js";
/** A pino logger: `trace` to `fatal`, `child` and printf arguments. */
export type Logger = pino.Logger;
/**
 * The logger of a channel, such as `billing.invoice`. The same name gives the same logger.
 * It is silent until a lifecycle manager exists, and follows that manager from then on.
 */
export declare function makeLogger(channel: string): Logger;
/** Points every logger at a route, or at none, and gives each the level that it has there. */
export declare function useRoute(route: Route | undefined): void;
