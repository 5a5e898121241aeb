import { type OptionType } from "../../logging/internal.js";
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
/** The type of a PostgreSQL connection string. */
export declare const databaseUrl: OptionType<string>;
/** The flags of a {@link DatabaseLocation}. */
export declare const DATABASE_FLAGS: {
    dataDir: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    databaseUrl: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
};
/** The flags of a {@link StoreChoice}. */
export declare const STORE_FLAGS: {
    dataDir: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    databaseUrl: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    clickhouseUrl: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    clickhouseCluster: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
};
