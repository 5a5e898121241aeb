// The flags that locate a database. They are apart from open.ts so that a command can list them without loading pg.
import { type OptionType, optionTypes } from "@logferry/logging/internal";

/** Which PostgreSQL to use. */
export interface DatabaseLocation {
  /** The embedded PostgreSQL's folder. Default: `logferry` in the user's data folder. */
  dataDir?: string;
  /** A PostgreSQL or TimescaleDB to use in place of the embedded one. */
  databaseUrl?: string;
}

/** The type of an option that must match a pattern. A value that may hold a password is hidden in errors. */
export function textMatching(pattern: RegExp, expected: string): OptionType<string> {
  return {
    expected,
    parse: (value) => (pattern.test(String(value)) ? String(value) : undefined),
    secret: (value) => /[@=]/.test(String(value)),
  };
}

/** The type of a PostgreSQL connection string. */
export const databaseUrl = textMatching(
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
