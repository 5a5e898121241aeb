import type { Drops } from "./drops.js";
import type { SyslogWriter } from "./writer.js";

/** What the TCP and UDP syslog servers share. */
export interface SyslogContext {
  readonly writer: SyslogWriter;
  readonly drops: Drops;
  /** Whether an address may send with no certificate. */
  allows(address: string): boolean;
}
