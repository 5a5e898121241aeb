import { type Environment, OptionReader, type OptionType, optionTypes } from "@logferry/logging/internal";
import { CONNECTIONS } from "../database/connecting/shares.js";
import { databaseUrl } from "../database/flags.js";
import { LIMITS } from "../limits/limits.js";
import { days } from "../parameters/parameters.js";
import { STORE_FLAGS, type StoreChoice } from "../store/choice.js";
import { DAY, parseDuration, SECOND } from "../time/micros.js";
import { MB, parseBytes } from "../values/bytes.js";
import type { Flag } from "./flag.js";
import { OIDC_FLAGS, type OidcOptions } from "./oidc-flags.js";
import { PORT_FLAGS, type PortOptions, port } from "./port-flags.js";

/** How a collector runs. Each option is a flag of `logferry serve`, and has a `LOGFERRY_*` variable. */
export interface CollectorOptions extends StoreChoice, PortOptions, OidcOptions {
  /** Default `127.0.0.1`. */
  host?: string;
  /** Default 4318. Zero picks a free one. */
  port?: number;
  /** The public address of the web page, for notifications and single sign-on. Default: the listening address. */
  publicUrl?: string;
  /** A PostgreSQL read replica to run queries on. */
  readDatabaseUrl?: string;
  /** The most connections to PostgreSQL, at least 5. Default: 15, or the role's or the database's limit if that is lower. */
  databaseConnections?: number;
  /**
   * How long entries are kept, such as `30d`, or `off`. Default: the setting saved in the database, initially `30d`.
   */
  retention?: string;
  /** How long hourly stats are kept. Initially `90d`. */
  hourlyRetention?: string;
  /** How long daily stats are kept. Initially `365d`. */
  dailyRetention?: string;
  /** The store's disk limit, such as `50GB`. The oldest entries are removed to stay within it. Default: no limit. */
  maxDisk?: string | number;
  /** Whether plain PostgreSQL packs entries into compressed blocks. Default: the saved setting, initially on. */
  pack?: "on" | "off" | boolean;
  /** How long a query may run. Default `30s`. */
  queryTimeout?: string;
  /** The most WebSocket connections. Default 10,000. */
  maxConnections?: number;
  /** The ingest rate limit for each account or token that has no limit of its own. Default: none. */
  maxRecordsPerSecond?: number;
  /** The query rate limit for each account or token. Default 200. */
  maxQueriesPerSecond?: number;
  /** Lets a collector that has no account or token be used from other machines. */
  insecure?: boolean;
  /** The origins of the web pages that may call the collector, or `*`. */
  allowOrigin?: string | readonly string[];
  /** The path of a PEM file with the server's certificate and its chain. */
  tlsCert?: string;
  /** The path of a PEM file with its private key. */
  tlsKey?: string;
}

const size: OptionType<number> = {
  expected: "a size such as 500MB or 50GB, of at least 1MB",
  parse: (value) => {
    const bytes = parseBytes(String(value)) ?? 0;
    return bytes >= MB ? bytes : undefined;
  },
};

/** A time limit, read as milliseconds. */
export const timeLimit: OptionType<number> = {
  expected: "a time such as 30s or 5m, of at most a day",
  parse: (value) => {
    const micros = parseDuration(String(value)) ?? 0;
    return micros >= SECOND / 1000 && micros <= DAY ? Math.round(micros / 1000) : undefined;
  },
};

const origins: OptionType<string[]> = {
  expected: "origins such as https://app.example.com, with commas between, or *",
  parse: (value) => {
    const list = optionTypes.names.parse(value)?.map((name) => name.replace(/\/$/, ""));
    return list?.every((name) => name === "*" || (URL.canParse(name) && new URL(name).origin === name))
      ? list
      : undefined;
  },
};

const pageUrl: OptionType<string> = {
  expected: "an address such as https://logs.example.com, with no query and no password",
  parse: (value) => {
    const url = URL.canParse(String(value)) ? new URL(String(value)) : undefined;
    return url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname ? url.href : undefined;
  },
};

const onOrOff: OptionType<boolean> = {
  expected: "on or off",
  parse: (value) => {
    const word = optionTypes.oneOf(["on", "off"]).parse(value);
    return word === undefined ? optionTypes.boolean.parse(value) : word === "on";
  },
};

const rate = optionTypes.integer(1, 10 ** 9);

/** Every option of a collector. */
export const COLLECTOR_FLAGS = {
  host: { type: optionTypes.text, argument: "address", help: "the address to listen on (default: 127.0.0.1)" },
  port: {
    type: port,
    argument: "number",
    help: "the port, or 0 for a free one (default: 4318)",
  },
  publicUrl: {
    type: pageUrl,
    argument: "url",
    help: "the public address of the web page, for notifications and single sign-on",
  },
  ...STORE_FLAGS,
  readDatabaseUrl: {
    type: databaseUrl,
    argument: "url",
    help: "a PostgreSQL read replica to run queries on",
  },
  databaseConnections: {
    type: optionTypes.integer(CONNECTIONS.least, 10_000),
    argument: "number",
    help: `the most connections to PostgreSQL (default: ${CONNECTIONS.most}, or the role's limit)`,
  },
  retention: {
    type: days,
    argument: "days|off",
    help: "how long entries are kept; the database remembers it (initially: 30d)",
  },
  hourlyRetention: { type: days, argument: "days|off", help: "how long hourly stats are kept (initially: 90d)" },
  dailyRetention: { type: days, argument: "days|off", help: "how long daily stats are kept (initially: 365d)" },
  maxDisk: { type: size, argument: "size", help: "remove the oldest entries to stay within this, such as 50GB" },
  pack: {
    type: onOrOff,
    argument: "on|off",
    help: "pack entries into compressed blocks on plain PostgreSQL; the database remembers it (initially: on)",
  },
  queryTimeout: { type: timeLimit, argument: "time", help: "how long a query may run (default: 30s)" },
  maxConnections: {
    type: optionTypes.integer(1, 1_000_000),
    argument: "number",
    help: `the most WebSockets (default: ${LIMITS.streams})`,
  },
  maxRecordsPerSecond: {
    type: rate,
    argument: "number",
    help: "the ingest rate limit for each account or token (default: no limit)",
  },
  maxQueriesPerSecond: {
    type: rate,
    argument: "number",
    help: `the query rate limit for each account or token (default: ${LIMITS.queriesPerSecond})`,
  },
  insecure: { type: optionTypes.boolean, help: "with no account or token, let other machines read and write" },
  allowOrigin: {
    type: origins,
    argument: "origins",
    help: "the origins that may call the collector, separated by commas",
    repeats: true,
  },
  tlsCert: { type: optionTypes.text, argument: "file", help: "serve HTTPS with this PEM certificate" },
  tlsKey: { type: optionTypes.text, argument: "file", help: "the PEM private key of that certificate" },
  ...PORT_FLAGS,
  ...OIDC_FLAGS,
} satisfies Record<keyof CollectorOptions, Flag<unknown>>;

/** A checked {@link CollectorOptions}. */
export type CollectorSettings = FlagValues<typeof COLLECTOR_FLAGS>;

/** The validated values of a set of flags. */
export type FlagValues<Flags> = { [Name in keyof Flags]?: Flags[Name] extends Flag<infer Value> ? Value : never };

/** Returns the environment variable of an option: `LOGFERRY_DATA_DIR` for `dataDir`. */
export function variableOf(name: string): string {
  return `LOGFERRY_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
}

/** Validates options, and reads any that are missing from their environment variables. */
export function readFlags<Flags extends Record<string, Flag<unknown>>>(
  flags: Flags,
  options: object,
  environment: Environment = process.env,
): FlagValues<Flags> {
  const reader = new OptionReader(options as Record<string, unknown>, environment);
  const values = Object.entries(flags).map(([name, { type }]) => [name, reader.read(name, type, variableOf(name))]);
  reader.refuseUnknown();
  return Object.fromEntries(values);
}
