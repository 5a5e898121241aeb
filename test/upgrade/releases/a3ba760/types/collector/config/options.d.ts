import { type Environment, type OptionType } from "../../logging/internal.js";
import { type StoreChoice } from "../store/choice.js";
import type { Flag } from "./flag.js";
import { type OidcOptions } from "./oidc-flags.js";
import { type PortOptions } from "./port-flags.js";
/** How a collector runs. Each option is a flag of `logferry serve`, and has a `LOGFERRY_*` variable. */
export interface CollectorOptions extends StoreChoice, PortOptions, OidcOptions {
    /** Default `127.0.0.1`. */
    host?: string;
    /** Default 4318. Zero picks a free one. */
    port?: number;
    /** The address at which people reach the web page, for notices and single sign-on. Default: the one it listens on. */
    publicUrl?: string;
    /** A replica of the PostgreSQL, which then answers the queries. */
    readDatabaseUrl?: string;
    /** The most connections to PostgreSQL, at least 5. Default: 15, or the role's or the database's limit if that is lower. */
    databaseConnections?: number;
    /** How long entries are kept, such as `30d`, or `off`. Default: as the database was last told, and at first `30d`. */
    retention?: string;
    /** At first `90d`. */
    hourlyRetention?: string;
    /** At first `365d`. */
    dailyRetention?: string;
    /** The most disk that the store may take, such as `50GB`. The oldest entries then go early. Default: no limit. */
    maxDisk?: string | number;
    /** Whether plain PostgreSQL packs entries into compressed blocks. Default: as the database was last told, and at first on. */
    pack?: "on" | "off" | boolean;
    /** How long a query may run. Default `30s`. */
    queryTimeout?: string;
    /** The most WebSocket connections. Default 10,000. */
    maxConnections?: number;
    /** For each account or token that has no limit of its own. Default: none. */
    maxRecordsPerSecond?: number;
    /** For each account or token. Default 200. */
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
/** A time limit, read as milliseconds. */
export declare const timeLimit: OptionType<number>;
/** Every option of a collector. */
export declare const COLLECTOR_FLAGS: {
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
    oidcIssuer: {
        type: OptionType<URL>;
        argument: string;
        help: string;
    };
    oidcClientId: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    oidcClientSecret: {
        type: {
            expected: string;
            parse(value: unknown): string | undefined;
            secret: () => true;
        };
        argument: string;
        help: string;
    };
    oidcScopes: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    oidcAllow: {
        type: OptionType<import("../access/single-sign-on/claims.js").ClaimRule[]>;
        argument: string;
        help: string;
        repeats: true;
    };
    oidcAdmin: {
        type: OptionType<import("../access/single-sign-on/claims.js").ClaimRule[]>;
        argument: string;
        help: string;
        repeats: true;
    };
    oidcTenant: {
        type: import("../parameters/parameters.js").ParameterType<string>;
        argument: string;
        help: string;
    };
    oidcTenantClaim: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    grpcPort: {
        type: OptionType<number | "off">;
        argument: string;
        help: string;
    };
    syslogPort: {
        type: OptionType<number>;
        argument: string;
        help: string;
    };
    syslogTenant: {
        type: import("../parameters/parameters.js").ParameterType<string>;
        argument: string;
        help: string;
    };
    syslogAllow: {
        type: OptionType<import("net").BlockList>;
        argument: string;
        help: string;
        repeats: true;
    };
    syslogClientCa: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    syslogTz: {
        type: OptionType<import("../time/zone.js").Zone>;
        argument: string;
        help: string;
    };
    host: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    port: {
        type: OptionType<number>;
        argument: string;
        help: string;
    };
    publicUrl: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    readDatabaseUrl: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    databaseConnections: {
        type: OptionType<number>;
        argument: string;
        help: string;
    };
    retention: {
        type: import("../parameters/parameters.js").ParameterType<number>;
        argument: string;
        help: string;
    };
    hourlyRetention: {
        type: import("../parameters/parameters.js").ParameterType<number>;
        argument: string;
        help: string;
    };
    dailyRetention: {
        type: import("../parameters/parameters.js").ParameterType<number>;
        argument: string;
        help: string;
    };
    maxDisk: {
        type: OptionType<number>;
        argument: string;
        help: string;
    };
    pack: {
        type: OptionType<boolean>;
        argument: string;
        help: string;
    };
    queryTimeout: {
        type: OptionType<number>;
        argument: string;
        help: string;
    };
    maxConnections: {
        type: OptionType<number>;
        argument: string;
        help: string;
    };
    maxRecordsPerSecond: {
        type: OptionType<number>;
        argument: string;
        help: string;
    };
    maxQueriesPerSecond: {
        type: OptionType<number>;
        argument: string;
        help: string;
    };
    insecure: {
        type: OptionType<boolean>;
        help: string;
    };
    allowOrigin: {
        type: OptionType<string[]>;
        argument: string;
        help: string;
        repeats: true;
    };
    tlsCert: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
    tlsKey: {
        type: OptionType<string>;
        argument: string;
        help: string;
    };
};
/** A checked {@link CollectorOptions}. */
export type CollectorSettings = FlagValues<typeof COLLECTOR_FLAGS>;
/** The checked values of some flags. */
export type FlagValues<Flags> = {
    [Name in keyof Flags]?: Flags[Name] extends Flag<infer Value> ? Value : never;
};
/** The variable of an option: `LOGFERRY_DATA_DIR` for `dataDir`. */
export declare function variableOf(name: string): string;
/** Checks some options, and fills them in from their variables. */
export declare function readFlags<Flags extends Record<string, Flag<unknown>>>(flags: Flags, options: object, environment?: Environment): FlagValues<Flags>;
