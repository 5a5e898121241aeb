import type { CompiledRules } from "../ingest/compiled-rules.js";
import { arrivalOfRow } from "../live/arrival.js";
import { matcherOf } from "../live/matcher.js";
import { parseQuery } from "../query/language/parse.js";
import { hashedId } from "../store/ids.js";
import type { Origin, Row } from "../store/row.js";
import type { SignalRow } from "../store/signals.js";
import { Zone } from "../time/zone.js";
import { findersOfKeys, PRESETS } from "./finders.js";
import { type Mask, Masker } from "./masker.js";
import type { RuleDefinition } from "./schemas.js";
import { finderOfPattern, matcherOfKeys } from "./user-patterns.js";

type Rule = RuleDefinition & { readonly id: string };

/** Called for each record that a rule has dropped or changed. */
export type HitListener = (ruleId: string, action: Rule["action"]) => void;

/** The masks that apply to one service, and a cache of each sender's masked resource. */
interface Masking {
  readonly masks: readonly Mask[];
  readonly origins: WeakMap<Origin, { origin: Origin; used: ReadonlySet<string> }>;
}

/**
 * One tenant's compiled ingest rules. Drop rules see a record as it was sent, and masks apply to those that are kept.
 */
export class TenantRules implements CompiledRules {
  readonly #drops: { id: string; matches: ReturnType<typeof matcherOf> }[];
  /** By service. The key null is for the services that no rule names. */
  readonly #maskings = new Map<string | null, Masking>();
  readonly #onHit: HitListener;

  /** Throws a `CollectorError` if a rule is invalid. */
  constructor(rules: readonly Rule[], onHit: HitListener) {
    this.#onHit = onHit;
    this.#drops = rules
      .filter(({ action }) => action === "drop")
      .map(({ id, query }) => ({
        id,
        matches: matcherOf({ kind: "and", conditions: parseQuery(query ?? "", Zone.utc) }),
      }));
    const masks = rules.filter(({ action }) => action === "mask").map(maskOf);
    for (const { service } of masks) {
      const applicable = masks.filter((mask) => mask.service === null || mask.service === service);
      this.#maskings.set(service, { masks: applicable, origins: new WeakMap() });
    }
  }

  entry(row: Row): Row | undefined {
    const arrival = this.#drops.length > 0 ? arrivalOfRow(row, 0) : undefined;
    const drop = arrival && this.#drops.find(({ matches }) => matches(arrival));
    if (drop) {
      this.#onHit(drop.id, "drop");
      return undefined;
    }
    return this.#masked(row, (masker) => ({
      message: masker.text(row.message),
      attributes: masker.attributes(row.attributes),
    }));
  }

  signal(row: SignalRow): SignalRow {
    const { name, attributes, detail } = row.columns;
    return this.#masked(row, (masker) => ({
      columns: {
        ...row.columns,
        // A metric's name identifies its series, so it is not masked.
        name: row.table === "spans" ? masker.text(name) : name,
        attributes: masker.attributes(attributes),
        detail: masker.detail(detail),
      },
    }));
  }

  #masked<Each extends Row | SignalRow>(row: Each, mask: (masker: Masker) => object): Each {
    const masking = this.#maskings.get(row.sourceName) ?? this.#maskings.get(null);
    if (!masking) return row;
    const masker = new Masker(masking.masks);
    const changes = mask(masker);
    const { origin, used } = maskedOrigin(masking, row.origin);
    for (const id of used) masker.used.add(id);
    for (const id of masker.used) this.#onHit(id, "mask");
    return masker.used.size === 0 ? row : { ...row, ...changes, origin };
  }
}

function maskOf({ id, keys, patterns, presets, service }: Rule): Mask & Pick<Rule, "service"> {
  const finders = [...presets.map((name) => PRESETS[name]), ...patterns.map(finderOfPattern), ...findersOfKeys(keys)];
  return { id, service, finders, hidesKey: matcherOfKeys(keys) };
}

function maskedOrigin({ masks, origins }: Masking, origin: Origin): { origin: Origin; used: ReadonlySet<string> } {
  const known = origins.get(origin);
  if (known) return known;
  const masker = new Masker(masks);
  const json = masker.attributes(origin.resource?.json ?? "{}");
  const masked = { origin, used: masker.used };
  if (masker.used.size > 0) masked.origin = { ...origin, resource: { id: hashedId(origin.tenant, json), json } };
  origins.set(origin, masked);
  return masked;
}
