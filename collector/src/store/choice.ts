// The options by which a store is chosen. open.ts acts on them, and is apart so that a command starts without drivers.
import { type OptionType, optionTypes } from "@logferry/logging/internal";

/** Which PostgreSQL to use. */
export interface DatabaseLocation {
  /** The embedded PostgreSQL's folder. Default: `logferry` in the user's data folder. */
  dataDir?: string;
  /** A PostgreSQL or TimescaleDB to use in place of the embedded one. */
  databaseUrl?: string;
}

/** Which store to use. */
export interface StoreChoice extends DatabaseLocation {
  /** A ClickHouse for logs, spans and metrics. Accounts and coordination stay in PostgreSQL. */
  clickhouseUrl?: string;
  /** The cluster on which that ClickHouse's tables are replicated and distributed. */
  clickhouseCluster?: string;
}

function matching(pattern: RegExp, expected: string): OptionType<string> {
  return {
    expected,
    parse: (value) => (pattern.test(String(value)) ? String(value) : undefined),
    secret: (value) => /[@=]/.test(String(value)),
  };
}

/** The type of a PostgreSQL connection string. */
export const databaseUrl = matching(
  /^postgres(ql)?:\/\//,
  "a connection string such as postgres://user:password@host:5432/database",
);

/** The flags of a {@link DatabaseLocation}. */
export const DATABASE_FLAGS = {
  dataDir: {
    type: optionTypes.text,
    argument: "dir",
    help: "the embedded PostgreSQL's folder (default: ~/.local/share/logferry)",
  },
  databaseUrl: {
    type: databaseUrl,
    argument: "url",
    help: "a PostgreSQL or TimescaleDB, in place of the embedded one",
  },
};

/** The flags of a {@link StoreChoice}. */
export const STORE_FLAGS = {
  ...DATABASE_FLAGS,
  clickhouseUrl: {
    type: matching(/^https?:\/\/[^/]/, "an address such as http://user:password@host:8123/database"),
    argument: "url",
    help: "a ClickHouse for logs, spans and metrics",
  },
  clickhouseCluster: {
    type: matching(/^[\w.{}-]+$/, "the name of a cluster"),
    argument: "name",
    help: "replicate and distribute its tables on this cluster",
  },
};
