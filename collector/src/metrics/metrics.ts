import { Counter, Gauge, Histogram, Registry } from "prom-client";

/** What a collector measures about itself, for `/metrics`. */
export class Metrics {
  readonly registry = new Registry();

  readonly records = new Counter({
    name: "logferry_records_total",
    help: "Records that were stored, were duplicates of stored ones, or were rejected.",
    labelNames: ["outcome"],
    registers: [this.registry],
  });

  readonly signals = new Counter({
    name: "logferry_signals_total",
    help: "Spans and metric points that were committed, resent ones included.",
    registers: [this.registry],
  });
  readonly refusals = new Counter({
    name: "logferry_failed_requests_total",
    help: "Requests and frames that were answered with an error.",
    labelNames: ["code"],
    registers: [this.registry],
  });

  readonly commitSeconds = new Histogram({
    name: "logferry_commit_seconds",
    help: "How long a group of records takes to commit.",
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [this.registry],
  });

  readonly cpuSeconds = new Counter({
    name: "process_cpu_seconds_total",
    help: "CPU time, in user and system mode.",
    registers: [this.registry],
    collect() {
      const { user, system } = process.cpuUsage();
      this.reset();
      this.inc((user + system) / 1e6);
    },
  });

  constructor() {
    for (const outcome of ["stored", "duplicate", "rejected"]) this.records.inc({ outcome }, 0);
    this.observe("process_resident_memory_bytes", "Resident memory.", () => process.memoryUsage.rss());
  }

  /** Adds a gauge that is read at each scrape. */
  observe(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({ name, help, registers: [this.registry], collect: () => gauge.set(read()) });
  }
}
