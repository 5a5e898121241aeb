import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { isIPv6 } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "@logferry/logging/internal";
import { DEFAULT_TENANT } from "../../access/caller.js";
import type { CollectorSettings } from "../../config/options.js";
import type { Services } from "../../services/services.js";
import { Zone } from "../../time/zone.js";
import { isLoopback, type ListenAddress } from "../listen.js";
import type { Certificate } from "../tls.js";
import { Drops } from "./drops.js";
import { TcpSyslog } from "./tcp.js";
import { UdpSyslog } from "./udp.js";
import { SyslogWriter } from "./writer.js";

const LAST_WRITES_MS = 5000;

/** Takes syslog by TCP and UDP on one port. */
export class SyslogListener {
  readonly #writer: SyslogWriter;
  readonly #tcp: TcpSyslog;
  readonly #udp: UdpSyslog;

  constructor(services: Services, settings: CollectorSettings, certificate: Certificate | undefined) {
    const { syslogTenant = DEFAULT_TENANT, syslogTz, syslogAllow, syslogClientCa } = settings;
    const ca = syslogClientCa ? readAuthority(syslogClientCa) : undefined;
    const drops = new Drops(services.metrics.registry);
    const zoneName = (syslogTz ?? Zone.local()).name;
    this.#writer = new SyslogWriter(services, syslogTenant, zoneName, drops);
    const allows = (address: string) => {
      if (syslogAllow) return syslogAllow.check(address, isIPv6(address) ? "ipv6" : "ipv4");
      return !ca && isLoopback(address);
    };
    const parts = { writer: this.#writer, drops, allows };
    this.#tcp = new TcpSyslog(parts, certificate, ca);
    this.#udp = new UdpSyslog(parts);
  }

  /** Resolves to the port. */
  async listen(address: ListenAddress): Promise<number> {
    const port = await this.#tcp.listen(address);
    await this.#udp.listen({ ...address, port });
    return port;
  }

  /** Stops reading, and stores what has been read unless the store is away. */
  async close(): Promise<void> {
    const closed = Promise.all([this.#tcp.close(), this.#udp.close()]);
    await Promise.race([closed, sleep(LAST_WRITES_MS, undefined, { ref: false })]);
    this.#writer.giveUp();
  }
}

function readAuthority(path: string): Buffer {
  try {
    const pem = readFileSync(path);
    // TLS would take any text, and then refuse every sender.
    new X509Certificate(pem);
    return pem;
  } catch (cause) {
    throw new Error(`Cannot use --syslog-client-ca ${path}: ${messageOf(cause)}. Pass a PEM certificate.`, { cause });
  }
}
