import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Backoff } from "@logferry/telemetry/internal";
import type pg from "pg";
import { Endpoint } from "../database/connecting/endpoint.js";
import type { Control } from "../database/control.js";
import type { Topics } from "./topics.js";

const CHANNEL = "logferry";
const PROBE_MS = 10_000;

/** Carries short messages between the collectors of one install, by LISTEN and NOTIFY. */
export class Bus {
  /** Names this collector among the others. */
  readonly id = randomUUID();
  readonly #control: Control;
  readonly #schema: string;
  readonly #listeners = new EventEmitter();
  readonly #closing = new AbortController();
  #listening: Promise<void> | undefined;

  /** A channel is shared by the whole database, so each message names the schema of its install. */
  constructor(control: Control, schema: string) {
    this.#control = control;
    this.#schema = schema;
  }

  /** A listener receives this collector's own messages at once, and the others' when they arrive. */
  on<Topic extends keyof Topics>(topic: Topic, listener: (message: Topics[Topic], sender: string) => void): void {
    this.#listeners.on(topic, listener);
  }

  /** Never rejects: a collector that misses a message has lost the database too, and gets `reconnected` later. */
  async publish<Topic extends keyof Topics>(topic: Topic, message: Topics[Topic]): Promise<void> {
    this.#listeners.emit(topic, message, this.id);
    const payload = JSON.stringify([topic, message, this.id, this.#schema]);
    await this.#control.query("SELECT pg_notify($1, $2)", [CHANNEL, payload]).catch(() => {});
  }

  /** Resolves when the bus is listening, or when its first attempt to listen has failed. */
  listen(databaseUrl: string): Promise<void> {
    return new Promise((resolve) => {
      this.#listening = this.#keepListening(new Endpoint(databaseUrl), resolve);
    });
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#listening;
  }

  async #keepListening(endpoint: Endpoint, attempted: () => void): Promise<void> {
    const backoff = new Backoff();
    for (let first = true; !this.#closing.signal.aborted; first = false) {
      let client: pg.Client | undefined;
      const broken = new AbortController();
      const stop = () => broken.abort();
      this.#closing.signal.addEventListener("abort", stop);
      try {
        client = await endpoint.connect({ query_timeout: 5000 });
        client.on("error", stop).on("notification", ({ payload }) => this.#receive(payload));
        await client.query(`LISTEN ${CHANNEL}`);
        backoff.reset();
        attempted();
        if (!first) this.#listeners.emit("reconnected", {}, this.id);
        // A connection that only listens would never notice that it has died.
        for (;;) await client.query(await sleep(PROBE_MS, "SELECT", { signal: broken.signal }));
      } catch {
        attempted();
        this.#closing.signal.removeEventListener("abort", stop);
        void client?.end().catch(() => {});
        await sleep(Math.min(backoff.next(), 2000), undefined, { signal: this.#closing.signal }).catch(() => {});
      }
    }
  }

  #receive(payload = ""): void {
    try {
      // A released collector names no schema.
      const [topic, message, sender, schema = this.#schema] = JSON.parse(payload);
      if (sender !== this.id && schema === this.#schema) this.#listeners.emit(topic, message, sender);
    } catch {
      // Ignored: anyone who can connect to the database can notify, and a later version may send other formats.
    }
  }
}
