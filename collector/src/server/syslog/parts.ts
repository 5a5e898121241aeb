import type { Drops } from "./drops.js";
import type { SyslogWriter } from "./writer.js";

/** What syslog by TCP and by UDP share. */
export interface SyslogParts {
  readonly writer: SyslogWriter;
  readonly drops: Drops;
  /** Whether an address may send with no certificate. */
  allows(address: string): boolean;
}
