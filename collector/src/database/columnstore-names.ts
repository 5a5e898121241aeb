// TimescaleDB 2.18 renamed its compression settings, and deprecated the names that the released migrations use. Those
// files must not change, so a new database gets their text with the present names.
const RENAMED: readonly [deprecated: RegExp, current: string][] = [
  [/\btimescaledb\.compress\b/g, "timescaledb.enable_columnstore"],
  [/\btimescaledb\.compress_(segmentby|orderby)\b/g, "timescaledb.$1"],
  [/\bSELECT add_compression_policy\(('\w+'), /g, "CALL add_columnstore_policy($1, after => "],
];

/** A migration's SQL, with TimescaleDB's deprecated names replaced. */
export function withColumnstoreNames(sql: string): string {
  return RENAMED.reduce((text, [deprecated, current]) => text.replace(deprecated, current), sql);
}
