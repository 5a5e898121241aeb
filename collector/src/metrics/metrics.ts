import { CollectorError } from "@logferry/telemetry";
import { Counter, Gauge, Histogram, Registry } from "prom-client";
import { Failures } from "./failures.js";

// A load balancer sends no writes to a collector that is not ready, so a failure must expire, or it could never
// recover.
const WRITE_FAILURE_LASTS_MS = 10_000;

/** What a collector measures about itself, for `/metrics`. */
export class Metrics {
  readonly registry = new Registry();

  readonly records = new Counter({
    name: "logferry_records_total",
    help: "Records that were stored, were duplicates of stored ones, were rejected, or were dropped by an ingest rule.",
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
    help: "Requests and frames that got an error response.",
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

  /** The kinds of write that are failing in the store. The rejection of a single record does not count. */
  readonly writes = new Failures((error) => error instanceof CollectorError);

  /** The periodic tasks that fail. */
  readonly maintenance = new Failures();

  readonly #taskFailures = new Counter({
    name: "logferry_upkeep_failures_total",
    help: "Runs of a periodic task that failed.",
    labelNames: ["task"],
    registers: [this.registry],
  });

  readonly #taskFailingSeconds: Gauge = new Gauge({
    name: "logferry_upkeep_failing_seconds",
    help: "For how long every run of a periodic task has failed. Zero once one succeeds.",
    labelNames: ["task"],
    registers: [this.registry],
    collect: () => {
      for (const { name, since } of this.maintenance.list())
        this.#taskFailingSeconds.set({ task: name }, (Date.now() - since) / 1000);
    },
  });

  constructor() {
    this.observe("logferry_writes_failing", "1 while the store fails writes, and otherwise 0.", () =>
      Number(this.writesFail),
    );
    for (const outcome of ["stored", "duplicate", "rejected", "dropped"]) this.records.inc({ outcome }, 0);
    this.observe("process_resident_memory_bytes", "Resident memory.", () => process.memoryUsage.rss());
  }

  /** Whether any kind of write has failed recently, and has not succeeded since. */
  get writesFail(): boolean {
    return this.writes.list().some(({ lastAt }) => Date.now() - lastAt < WRITE_FAILURE_LASTS_MS);
  }

  /** Records whether one run of a periodic task succeeds, and rethrows its error. */
  async watchTask(task: string, run: Promise<void>): Promise<void> {
    try {
      await this.maintenance.watch(task, run);
      // This also creates the series of a task that has never failed.
      this.#taskFailures.inc({ task }, 0);
      this.#taskFailingSeconds.set({ task }, 0);
    } catch (error) {
      this.#taskFailures.inc({ task });
      throw error;
    }
  }

  /** Adds a gauge that is read at each scrape. */
  observe(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({ name, help, registers: [this.registry], collect: () => gauge.set(read()) });
  }
}
