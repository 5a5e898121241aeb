import { readFile } from "node:fs/promises";
import { makeLogger } from "@logferry/logging";
import { Counter, type Registry } from "prom-client";
import { LIMITS } from "../../limits/limits.js";

const log = makeLogger("logferry.syslog");
const WARN_EVERY_MS = 60_000;

const REASONS = {
  sender_refused: "its sender is not in --syslog-allow, and has no certificate from --syslog-client-ca",
  too_many_connections: `the limit of ${LIMITS.syslogConnections} connections is reached`,
  queue_full: "UDP arrives faster than it can be stored. Send by TCP, which has back-pressure",
  socket_full: "the system's buffer for UDP is full. Send by TCP, or raise net.core.rmem_max",
  not_stored: "the store did not accept it",
};

/** Counts dropped syslog messages, and logs a warning at most once a minute for each reason. */
export class Drops {
  readonly #counter: Counter;
  readonly #warnedAt = new Map<string, number>();
  #droppedByKernel = 0;

  constructor(registry: Registry) {
    this.#counter = new Counter({
      name: "logferry_syslog_dropped_total",
      help: "Syslog messages that were dropped. A connection that is refused counts as one.",
      labelNames: ["reason"],
      registers: [registry],
    });
    for (const reason of Object.keys(REASONS)) this.#counter.inc({ reason }, 0);
  }

  add(reason: keyof typeof REASONS, count: number, address?: string): void {
    if (count <= 0) return;
    this.#counter.inc({ reason }, count);
    if (performance.now() - (this.#warnedAt.get(reason) ?? -Infinity) < WARN_EVERY_MS) return;
    this.#warnedAt.set(reason, performance.now());
    log.warn({ "client.address": address }, "Syslog is being dropped, because %s.", REASONS[reason]);
  }

  /** Counts the datagrams that the kernel dropped before they could be read. Only Linux reports them. */
  async addKernelDrops(type: "udp4" | "udp6", port: number): Promise<void> {
    const table = await readFile(type === "udp4" ? "/proc/net/udp" : "/proc/net/udp6", "utf8").catch(() => "");
    const ownPort = `:${port.toString(16).toUpperCase().padStart(4, "0")}`;
    const rows = table.split("\n").map((line) => line.trim().split(/\s+/));
    const own = rows.find(([, localAddress]) => localAddress?.endsWith(ownPort));
    const total = Number(own?.at(-1) ?? this.#droppedByKernel);
    this.add("socket_full", total - this.#droppedByKernel);
    this.#droppedByKernel = total;
  }
}
