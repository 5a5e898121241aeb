import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { isIPv6 } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "@logferry/logging/internal";
import { DEFAULT_TENANT } from "../../access/caller.js";
import type { CollectorSettings } from "../../config/options.js";
import { Zone } from "../../time/zone.js";
import { isLoopback, type ListenAddress } from "../listen.js";
import type { Certificate } from "../tls.js";
import { Drops } from "./drops.js";
import { TcpSyslog } from "./tcp.js";
import { UdpSyslog } from "./udp.js";
import { type SyslogServices, SyslogWriter } from "./writer.js";

const LAST_WRITES_MS = 5000;

/** Receives syslog over TCP and UDP, on the same port. */
export class SyslogListener {
  readonly #writer: SyslogWriter;
  readonly #tcp: TcpSyslog;
  readonly #udp: UdpSyslog;

  constructor(services: SyslogServices, settings: CollectorSettings, certificate: Certificate | undefined) {
    const { syslogTenant = DEFAULT_TENANT, syslogTz, syslogAllow, syslogClientCa } = settings;
    const ca = syslogClientCa ? readCa(syslogClientCa) : undefined;
    const drops = new Drops(services.metrics.registry);
    const zoneName = (syslogTz ?? Zone.local()).name;
    this.#writer = new SyslogWriter(services, syslogTenant, zoneName, drops);
    const allows = (address: string) => {
      if (syslogAllow) return syslogAllow.check(address, isIPv6(address) ? "ipv6" : "ipv4");
      return !ca && isLoopback(address);
    };
    const context = { writer: this.#writer, drops, allows };
    this.#tcp = new TcpSyslog(context, certificate, ca);
    this.#udp = new UdpSyslog(context);
  }

  /** Resolves to the port. */
  async listen(address: ListenAddress): Promise<number> {
    const port = await this.#tcp.listen(address);
    await this.#udp.listen({ ...address, port });
    return port;
  }

  /** Stops reading, and stores what has been read unless the store is unavailable. */
  async close(): Promise<void> {
    const closed = Promise.all([this.#tcp.close(), this.#udp.close()]);
    await Promise.race([closed, sleep(LAST_WRITES_MS, undefined, { ref: false })]);
    this.#writer.stopRetrying();
  }
}

function readCa(path: string): Buffer {
  try {
    const pem = readFileSync(path);
    // Validate it here: TLS would accept any text as a CA, and then reject every sender.
    new X509Certificate(pem);
    return pem;
  } catch (cause) {
    throw new Error(`Cannot use --syslog-client-ca ${path}: ${messageOf(cause)}. Pass a PEM certificate.`, { cause });
  }
}
