import type { Logger as PinoLogger } from "pino";
/** A pino logger: `trace` to `fatal`, `child` and printf arguments. */
export type Logger = PinoLogger;
/**
 * The logger of a channel, such as `billing.invoice`. The same name gives the same logger.
 * It is silent until a lifecycle manager exists, and follows that manager from then on.
 */
export declare function makeLogger(channel: string): Logger;
