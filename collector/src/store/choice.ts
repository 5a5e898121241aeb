// The options by which a store is chosen. open.ts acts on them, and is apart so that a command starts without drivers.
import { DATABASE_FLAGS, type DatabaseLocation, textMatching } from "../database/flags.js";

/** Which store to use. */
export interface StoreChoice extends DatabaseLocation {
  /** A ClickHouse for logs, spans and metrics. Accounts and coordination stay in PostgreSQL. */
  clickhouseUrl?: string;
  /** The cluster on which that ClickHouse's tables are replicated and distributed. */
  clickhouseCluster?: string;
}

/** The flags of a {@link StoreChoice}. */
export const STORE_FLAGS = {
  ...DATABASE_FLAGS,
  clickhouseUrl: {
    type: textMatching(/^https?:\/\/[^/]/, "an address such as http://user:password@host:8123/database"),
    argument: "url",
    help: "a ClickHouse for logs, spans and metrics",
  },
  clickhouseCluster: {
    type: textMatching(/^[\w.{}-]+$/, "the name of a cluster"),
    argument: "name",
    help: "replicate and distribute its tables on this cluster",
  },
};
