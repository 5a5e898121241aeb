// The flags that choose a store. They are apart from open.ts so that a command can list them without loading any
// driver.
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
