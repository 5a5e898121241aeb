import { SEVERITIES } from "@logferry/logging";
import { CollectorError } from "@logferry/telemetry";
import { type LevelsNotice, NoticeType } from "@logferry/telemetry/internal";
import { audit } from "../access/audit.js";
import type { Caller } from "../access/caller.js";
import { label } from "../access/parameter-types.js";
import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import { duration, optional, required, type ValuesOf, word } from "../parameters/parameters.js";
import { DAY, MINUTE } from "../time/micros.js";
import type { Clients, Notifiable } from "./clients.js";
import type { StoredLevel } from "./schemas.js";

const ROOT = "*";
const MAX_DURATION = 7 * DAY;

/** The parameters that name an override. */
export const LEVEL_KEY = {
  channel: required(label, "The channel, which covers those below it, or * for the root."),
  service: optional(label, "The service. Default: every service."),
};

/** The parameters of a new override. */
export const NEW_LEVEL = {
  ...LEVEL_KEY,
  level: required(word([...SEVERITIES, "silent"]), "The level."),
  for: optional(duration, "How long it lasts, up to 7d. Default: 15m."),
};

const COLUMNS =
  "channel, service, level, expires_at, set_by, (extract(epoch FROM expires_at - now()) * 1000)::int AS remaining_ms";

const SET = `
  INSERT INTO logferry_levels VALUES ($1, $2, $3, $4, now() + $5 * INTERVAL '1 microsecond', $6)
  ON CONFLICT (tenant, service, channel) DO UPDATE SET level = $4, expires_at = excluded.expires_at, set_by = $6 RETURNING ${COLUMNS}`;

/** The operations that change clients' levels for a while. */
export class Levels {
  readonly #control: Control;
  readonly #bus: Bus;
  readonly #clients: Clients;
  /** The connections that have not yet been sent the current levels. */
  readonly #outdated = new Set<Notifiable>();
  #sending = Promise.resolve();

  constructor(control: Control, bus: Bus, clients: Clients) {
    this.#control = control;
    this.#bus = bus;
    this.#clients = clients;
    const sendToAll = (tenant?: string) =>
      this.sendTo(
        clients
          .local()
          .flatMap(([connection, client]) => ((tenant ?? client.tenant) === client.tenant ? [connection] : [])),
      );
    bus.on("levels", ({ tenant }) => sendToAll(tenant));
    bus.on("reconnected", () => sendToAll());
  }

  async set(caller: Caller, input: ValuesOf<typeof NEW_LEVEL>): Promise<StoredLevel> {
    const { channel, service = "", level, for: length = 15 * MINUTE } = input;
    if (length > MAX_DURATION)
      throw new CollectorError("invalid", "A level override lasts 7d at most. For longer, set it in the application.");
    const [stored] = (await this.#control.query(SET, [
      caller.tenant,
      service,
      channel,
      level,
      length,
      caller.name,
    ])) as [StoredLevel];
    audit(caller, "A level was changed.", { channel, service, level, until: stored.expires_at });
    await this.#bus.publish("levels", { tenant: caller.tenant });
    return stored;
  }

  async clear(caller: Caller, input: ValuesOf<typeof LEVEL_KEY>): Promise<{ cleared: boolean }> {
    const { channel, service = "" } = input;
    const sql = "DELETE FROM logferry_levels WHERE tenant = $1 AND service = $2 AND channel = $3 RETURNING 1";
    const cleared = (await this.#control.query(sql, [caller.tenant, service, channel])).length > 0;
    if (cleared) audit(caller, "A level was reset.", { channel, service });
    await this.#bus.publish("levels", { tenant: caller.tenant });
    return { cleared };
  }

  async list(caller: Caller): Promise<{ levels: StoredLevel[] }> {
    return { levels: await this.#active(caller.tenant) };
  }

  /** Sends the current levels to some connections, and to any that an earlier attempt failed to update. */
  sendTo(connections: readonly Notifiable[]): Promise<void> {
    for (const connection of connections) this.#outdated.add(connection);
    // One round at a time, so that older levels never overwrite newer ones, and many connections share one query.
    this.#sending = this.#sending.then(() => this.#sendToOutdated());
    return this.#sending;
  }

  async #sendToOutdated(): Promise<void> {
    if (this.#outdated.size === 0) return;
    const due = this.#clients
      .local()
      .filter(([connection, client]) => this.#outdated.has(connection) && client.remote_levels);
    this.#outdated.clear();
    for (const tenant of new Set(due.map(([, client]) => client.tenant))) {
      const stored = await this.#active(tenant).catch(() => undefined);
      for (const [connection, { source_name }] of due.filter(([, client]) => client.tenant === tenant)) {
        if (stored) connection.notify(NoticeType.setLevels, notificationFor(source_name, stored));
        else this.#outdated.add(connection);
      }
    }
  }

  /** Overrides for all services are sorted first, so that a service's own take precedence. */
  #active(tenant: string): Promise<StoredLevel[]> {
    return this.#control.query(
      `SELECT ${COLUMNS} FROM logferry_levels WHERE tenant = $1 AND expires_at > now() ORDER BY service, channel`,
      [tenant],
    );
  }
}

function notificationFor(name: string, stored: readonly StoredLevel[]): LevelsNotice {
  const own = stored.filter(({ service }) => service === "" || service === name);
  return {
    levels: own.map(({ channel, level, remaining_ms }) => ({
      channel: channel === ROOT ? "" : channel,
      level,
      remaining_ms,
    })),
  };
}
