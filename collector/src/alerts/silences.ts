import { CollectorError } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import type { Caller } from "../access/caller.js";
import type { Control } from "../database/control.js";
import { LIMITS } from "../limits/limits.js";
import {
  duration,
  optional,
  type ParameterType,
  required,
  text,
  title,
  uuid,
  type ValuesOf,
} from "../parameters/parameters.js";
import { SECOND } from "../time/micros.js";
import { excerpt, isObject } from "../values/json.js";
import type { Silence } from "./schemas.js";

const COLUMNS = "id, alert, labels, until, comment, created_by";

const labels: ParameterType<Record<string, string>> = {
  expected: 'an object of names and values, such as { "service": "api" }',
  schema: { type: "object" },
  parse: (value) => {
    const pairs = isObject(value) ? Object.entries(value) : undefined;
    if (!pairs || pairs.some(([, each]) => typeof each === "object")) return undefined;
    return Object.fromEntries(pairs.map(([name, each]) => [text.parse(name) ?? "", text.parse(String(each)) ?? ""]));
  },
};

/** The parameters of a new silence. */
export const NEW_SILENCE = {
  for: required(duration, "How long the silence lasts, such as 2h."),
  alert: optional(title, "The alert to silence. Default: every alert."),
  labels: optional(labels, "Silence only the groups that have these labels."),
  comment: optional(text, "The reason for the silence."),
};

/** The parameter that names a silence. */
export const SILENCE_ID = { id: required(uuid, "The silence's id.") };

/** Whether any of the silences applies to the group of `alert` that has these labels. */
export function isSilenced(silences: readonly Silence[], alert: string, groupLabels: Record<string, string>): boolean {
  return silences.some(
    (silence) =>
      (silence.alert ?? alert) === alert &&
      Object.entries(silence.labels).every(([name, value]) => groupLabels[name] === value),
  );
}

/** The operations on a tenant's silences. */
export class Silences {
  readonly #control: Control;

  constructor(control: Control) {
    this.#control = control;
  }

  /** Returns a tenant's silences that have not expired. */
  ofTenant(tenant: string): Promise<Silence[]> {
    return this.#control.query(
      `SELECT ${COLUMNS} FROM logferry_silences WHERE tenant = $1 AND until > now() ORDER BY until`,
      [tenant],
    );
  }

  async add(caller: Caller, given: ValuesOf<typeof NEW_SILENCE>): Promise<Silence> {
    const { tenant } = caller;
    const [alert] = await this.#control.query<{ name: string }>(
      "SELECT name FROM logferry_alerts WHERE tenant = $1 AND $2 IN (name, id::text)",
      [tenant, given.alert ?? ""],
    );
    if (given.alert && !alert) throw new CollectorError("invalid", `There is no alert ${excerpt(given.alert)}.`);
    const [silence] = await this.#control.query<Silence>(
      `INSERT INTO logferry_silences (tenant, alert, labels, until, comment, created_by)
       SELECT $1, $2, $3::text::jsonb, now() + $4 * INTERVAL '1 second', $5, $6
       WHERE (SELECT count(*) FROM logferry_silences WHERE tenant = $1 AND until > now()) < ${LIMITS.silences} RETURNING ${COLUMNS}`,
      [
        tenant,
        alert?.name ?? null,
        JSON.stringify(given.labels ?? {}),
        given.for / SECOND,
        given.comment ?? null,
        caller.name,
      ],
    );
    if (!silence) throw new CollectorError("invalid", `A tenant has a limit of ${LIMITS.silences} silences.`);
    audit(caller, "A silence was added.", { silence_id: silence.id, alert: silence.alert, until: silence.until });
    return silence;
  }

  async remove(caller: Caller, id: string): Promise<Silence> {
    const sql = `DELETE FROM logferry_silences WHERE tenant = $1 AND id = $2 RETURNING ${COLUMNS}`;
    const [silence] = await this.#control.query<Silence>(sql, [caller.tenant, id]);
    if (!silence) throw new CollectorError("not_found", `There is no silence ${id}.`);
    audit(caller, "A silence was ended.", { silence_id: id });
    return silence;
  }
}
