import { stringifyJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { type Caller, requireScope } from "../access/caller.js";
import type { Bus } from "../cluster/bus.js";
import type { Subscriptions } from "../cluster/subscriptions.js";
import type { Control } from "../database/control.js";
import { BadRecord, orBadRecord } from "../formats/parsed-record.js";
import { storableJson } from "../ingest/draft.js";
import { sessionOf } from "../ingest/origin.js";
import { flag, object, optional, readParameters, required, text, uuid } from "../parameters/parameters.js";
import type { ReadQueue } from "../query/read-queue.js";
import type { ConnectedClient } from "./schemas.js";

const REPORT = {
  session_id: required(uuid),
  source_name: required(text),
  resource: optional(object),
  stats: optional(object),
  levels: optional(object),
  remote_levels: optional(flag),
  flight_recorder: optional(flag),
};

const PUBLISH = `
  WITH gone AS (DELETE FROM logferry_clients WHERE seen_at < now() - INTERVAL '1 hour' AND collector_id <> $1)
  INSERT INTO logferry_clients VALUES ($1, $2::text::json, now())
  ON CONFLICT (collector_id) DO UPDATE SET clients = excluded.clients, seen_at = now()`;

const OTHERS = `
  SELECT client FROM logferry_clients, json_array_elements(clients) client
  WHERE collector_id <> $1 AND seen_at > now() - INTERVAL '10 seconds' AND client ->> 'tenant' = $2`;

/** A client's connection, to which notifications can be sent. */
export interface Notifiable {
  notify(type: number, notification: object): void;
}

/** The clients that are connected, to this collector and to the others. */
export class Clients {
  readonly #control: Control;
  readonly #bus: Bus;
  readonly #subscriptions: Subscriptions;
  readonly #queue: ReadQueue;
  readonly #local = new Map<Notifiable, { client: ConnectedClient; unsubscribe: (() => void) | undefined }>();
  #publishedAny = false;

  constructor(control: Control, bus: Bus, subscriptions: Subscriptions, queue: ReadQueue) {
    this.#control = control;
    this.#bus = bus;
    this.#subscriptions = subscriptions;
    this.#queue = queue;
  }

  /** Records a client's report about itself. Returns whether it was the connection's first. */
  report(caller: Caller, connection: Notifiable, input: unknown): boolean {
    requireScope(caller, "write");
    const { tenant, accountId: account_id, location } = caller;
    const report = readParameters(REPORT, input, { ignoreUnknown: true });
    const json = orBadRecord(() => storableJson({ ...report, session_id: sessionOf(caller, report.session_id) }));
    if (json instanceof BadRecord) throw new CollectorError("invalid", json.message);
    const known = this.#local.get(connection);
    const facts = {
      tenant,
      account_id,
      address: location.address,
      connected_at: known?.client.connected_at ?? new Date().toISOString(),
    };
    const client: ConnectedClient = { ...JSON.parse(json), ...facts };
    const unsubscribe = client.flight_recorder ? this.#subscriptions.subscribe("recorder", tenant) : undefined;
    known?.unsubscribe?.();
    this.#local.set(connection, { client, unsubscribe });
    return known === undefined;
  }

  /** Removes a connection that has closed, or whose caller has changed. */
  remove(connection: Notifiable): void {
    this.#local.get(connection)?.unsubscribe?.();
    this.#local.delete(connection);
  }

  /** The clients that are connected to this collector. */
  local(): [Notifiable, ConnectedClient][] {
    return Array.from(this.#local, ([connection, { client }]) => [connection, client]);
  }

  async list(caller: Caller): Promise<{ clients: ConnectedClient[] }> {
    return { clients: await this.ofTenant(this.#queue.admitRead(caller)) };
  }

  /** A tenant's clients on every collector. */
  async ofTenant(tenant: string): Promise<ConnectedClient[]> {
    const others = await this.#control.query<{ client: ConnectedClient }>(OTHERS, [this.#bus.id, tenant]);
    const all = [...others.map(({ client }) => client), ...this.local().map(([, client]) => client)].filter(
      (client) => client.tenant === tenant,
    );
    // A client that has just failed over is listed by two collectors. Keep its newer connection.
    const bySession = new Map(
      all.sort((a, b) => a.connected_at.localeCompare(b.connected_at)).map((client) => [client.session_id, client]),
    );
    return [...bySession.values()].sort((a, b) => a.source_name.localeCompare(b.source_name));
  }

  /** Publishes this collector's clients to the other collectors. The list expires after ten seconds. */
  async publish(): Promise<void> {
    const clients = this.local().map(([, client]) => client);
    if (clients.length > 0 || this.#publishedAny)
      await this.#control.query(PUBLISH, [this.#bus.id, stringifyJson(clients)]);
    this.#publishedAny = clients.length > 0;
  }
}
