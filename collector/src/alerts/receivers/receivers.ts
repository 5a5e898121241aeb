import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { CollectorError } from "@logferry/telemetry";
import { audit } from "../../access/audit.js";
import { type Caller, DEFAULT_TENANT, requireScope } from "../../access/caller.js";
import type { Control, Statements } from "../../database/control.js";
import { lockTenant, type Section } from "../../definitions/section.js";
import { LIMITS } from "../../limits/limits.js";
import { type ParameterTable, readParameters, required, title, word } from "../../parameters/parameters.js";
import { excerpt } from "../../values/json.js";
import type { Links } from "../links.js";
import type { Notification } from "../notification.js";
import type { Receiver, ReceiverDefinition } from "../schemas.js";
import { DeliveryFailure, Network, PrivateAddress, type Resolver } from "./network.js";
import type { Settings } from "./receiver-type.js";
import { RECEIVER_TYPES, type ReceiverTypeName } from "./types/index.js";

// The address is checked again at each delivery, so saving a receiver does not wait long for DNS.
const CHECK_WAIT_MS = 2000;

const IDENTITY = {
  name: required(title, "The receiver's name. An existing receiver with this name is replaced."),
  type: required(
    word(Object.keys(RECEIVER_TYPES) as ReceiverTypeName[]),
    `The receiver's type: ${Object.keys(RECEIVER_TYPES).join(", ")}.`,
  ),
};

/** The parameters of all receiver types. A shared parameter takes its description from the first type that has it. */
export const RECEIVER: ParameterTable = Object.assign(
  {},
  ...Object.values(RECEIVER_TYPES)
    .toReversed()
    .map(({ parameters }) =>
      Object.fromEntries(
        Object.entries(parameters).map(([name, parameter]) => [name, { ...parameter, required: false }]),
      ),
    ),
  IDENTITY,
);

/** The parameter that names a receiver. */
export const RECEIVER_NAME = { name: required(title, "The receiver's name or id.") };

/** A receiver to add or replace. Its settings are validated later, once they are merged with the stored ones. */
export interface ReceiverChange {
  readonly name: string;
  readonly type: ReceiverTypeName;
  readonly given: Readonly<Record<string, unknown>>;
}

/** Checks a receiver's name and type. Throws a `CollectorError`. */
export function readReceiverChange(input: unknown): ReceiverChange {
  const { name, type } = readParameters(IDENTITY, input, { ignoreUnknown: true });
  const given = Object.entries(input as object).filter(([, value]) => value !== "" && value !== null);
  return { name, type, given: Object.fromEntries(given) };
}

/** A receiver as it is stored. */
export interface StoredReceiver {
  id: string;
  tenant: string;
  name: string;
  type: ReceiverTypeName;
  settings: Settings;
}

/** How many notifications are waiting for a receiver, and why the last delivery attempt failed. */
interface Backlog {
  unsent: number;
  error: string | null;
}

/** The operations on a tenant's receivers. Only an admin can change them, and nobody can read their secrets. */
export class Receivers {
  readonly section: Section<ReceiverDefinition[] | undefined>;
  readonly #control: Control;
  readonly #links: Links;
  readonly #resolver: Resolver | undefined;

  constructor(control: Control, links: Links, resolver?: Resolver) {
    this.#control = control;
    this.#links = links;
    this.#resolver = resolver;
    this.section = {
      export: async (caller) =>
        caller.scopes.includes("admin")
          ? (await this.#stored(caller)).map((each) => ({
              name: each.name,
              type: each.type,
              ...nonSecretSettings(each),
            }))
          : undefined,
      apply: async (statements, caller, input) => {
        requireScope(caller, "admin");
        return this.#write(statements, caller, readReceiverChange(input));
      },
    };
  }

  async list(caller: Caller): Promise<{ receivers: Receiver[] }> {
    return { receivers: (await this.#stored(caller)).map(describe) };
  }

  async save(caller: Caller, change: ReceiverChange): Promise<Receiver> {
    const receiver = await this.#control.transact((statements) => this.#write(statements, caller, change));
    audit(caller, "A receiver was saved.", { name: receiver.name, type: receiver.type, host: receiver.host });
    return receiver;
  }

  /** Removes a receiver and its unsent notifications. Throws if an alert uses it. */
  async remove(caller: Caller, nameOrId: string): Promise<{ name: string }> {
    const { id, name } = await this.#find(caller, nameOrId);
    await this.#control.transact(async (statements) => {
      await lockTenant(statements, caller);
      const sql = "SELECT name FROM logferry_alerts WHERE tenant = $1 AND (rule -> 'receivers')::jsonb ? $2";
      const [dependent] = await statements.query<{ name: string }>(sql, [caller.tenant, name]);
      if (dependent)
        throw new CollectorError(
          "invalid",
          `The alert ${excerpt(dependent.name)} uses this receiver. Change or remove the alert first.`,
        );
      await statements.query("DELETE FROM logferry_receivers WHERE id = $1", [id]);
    });
    audit(caller, "A receiver was removed.", { name });
    return { name };
  }

  /** Sends a test notification at once, and returns whether it was delivered. */
  async test(caller: Caller, nameOrId: string): Promise<{ delivered: boolean; error: string | null }> {
    const receiver = await this.#find(caller, nameOrId);
    audit(caller, "A receiver was tested.", { name: receiver.name });
    try {
      await this.send(receiver, testNotification(caller, this.#links));
      return { delivered: true, error: null };
    } catch (error) {
      if (!(error instanceof DeliveryFailure)) throw error;
      return { delivered: false, error: error.message };
    }
  }

  /** Makes one attempt to send a notification. Rejects with a `DeliveryFailure`. */
  send({ tenant, type, settings }: StoredReceiver, notification: Notification): Promise<void> {
    return RECEIVER_TYPES[type].send(notification, settings, this.#networkOf(tenant));
  }

  #networkOf(tenant: string): Network {
    return new Network(tenant === DEFAULT_TENANT, this.#resolver);
  }

  #stored({ tenant }: Caller): Promise<(StoredReceiver & Partial<Backlog>)[]> {
    return this.#control.query(
      `SELECT receiver.*, waiting.* FROM logferry_receivers receiver, LATERAL (
         SELECT count(*)::int AS unsent, max(error) AS error FROM logferry_notices
         WHERE receiver_id = receiver.id AND next_attempt_at IS NOT NULL
       ) waiting WHERE tenant = $1 ORDER BY name`,
      [tenant],
    );
  }

  async #find(caller: Caller, nameOrId: string): Promise<StoredReceiver> {
    const receiver = (await this.#stored(caller)).find((each) => each.name === nameOrId || each.id === nameOrId);
    if (!receiver) throw new CollectorError("not_found", "There is no receiver of that name.");
    return receiver;
  }

  /**
   * Adds or replaces a receiver. Giving a new URL discards the stored secrets. Otherwise an admin could obtain them by
   * pointing the receiver at their own server.
   */
  async #write(statements: Statements, caller: Caller, { name, type, given }: ReceiverChange): Promise<Receiver> {
    const { tenant } = caller;
    await lockTenant(statements, caller);
    const all = await statements.query<StoredReceiver>("SELECT * FROM logferry_receivers WHERE tenant = $1", [tenant]);
    const before = all.find((each) => each.name === name);
    if (!before && all.length >= LIMITS.receivers)
      throw new CollectorError("invalid", `A tenant has a limit of ${LIMITS.receivers} receivers.`);

    const kept = before?.type === type && !("url" in given) ? before.settings : {};
    const { parameters, defaultUrl } = RECEIVER_TYPES[type];
    const {
      name: _name,
      type: _type,
      ...validated
    } = readParameters({ ...parameters, ...IDENTITY }, { ...kept, ...given });
    const settings = { url: defaultUrl, ...validated } as Settings;
    await this.#checkAddress(tenant, new URL(settings.url));

    const [saved] = await statements.query<StoredReceiver>(
      `INSERT INTO logferry_receivers (tenant, name, type, settings) VALUES ($1, $2, $3, $4::text::jsonb)
       ON CONFLICT (tenant, name) DO UPDATE SET type = $3, settings = excluded.settings RETURNING *`,
      [tenant, name, type, JSON.stringify(settings)],
    );
    const sql =
      "UPDATE logferry_notices SET next_attempt_at = now() WHERE receiver_id = $1 AND error IS NOT NULL AND next_attempt_at IS NOT NULL";
    await statements.query(sql, [saved?.id]);
    return describe(saved as StoredReceiver);
  }

  async #checkAddress(tenant: string, url: URL): Promise<void> {
    const checked = this.#networkOf(tenant)
      .addressesOf(url)
      .catch((error: unknown) => error);
    const outcome = await Promise.race([checked, sleep(CHECK_WAIT_MS, undefined, { ref: false })]);
    if (outcome instanceof PrivateAddress) throw new CollectorError("invalid", outcome.message);
  }
}

function nonSecretSettings({ type, settings }: StoredReceiver): Record<string, unknown> {
  const { parameters } = RECEIVER_TYPES[type];
  return Object.fromEntries(Object.entries(settings).filter(([name]) => parameters[name]?.type.secret === undefined));
}

function describe(receiver: StoredReceiver & Partial<Backlog>): Receiver {
  const { id, name, type, settings, unsent = 0, error = null } = receiver;
  return { id, name, type, host: new URL(settings.url).host, ...nonSecretSettings(receiver), unsent, error };
}

function testNotification({ tenant, name }: Caller, links: Links): Notification {
  const id = randomUUID();
  const time = new Date().toISOString();
  return {
    id,
    status: "firing",
    tenant,
    alert: { id, name: "A test from Logferry", type: "test", q: "", every_seconds: 60 },
    group_id: id,
    labels: {},
    values: {},
    summary: `${name} asked for this test. Nothing is wrong.`,
    from: time,
    to: time,
    started_at: time,
    ended_at: null,
    late: false,
    repeat: false,
    entries: [],
    url: links.to({ view: "alerts" }),
  };
}
