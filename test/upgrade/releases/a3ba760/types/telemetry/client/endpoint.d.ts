import { type OptionReader } from "../../logging/internal.js";
/** Where a collector is, and how to get in. */
export interface EndpointOptions {
    /**
     * With an http, https, ws or wss scheme. Several, in an array or with commas between, are collectors of one store,
     * among which the client fails over. Default: `LOGFERRY_URL`, or `http://127.0.0.1:4318`.
     */
    url?: string | readonly string[];
    /** Default: `LOGFERRY_TOKEN`. */
    token?: string;
    /** An account to log in as, where there is no token. Default: `LOGFERRY_USERNAME`. */
    username?: string;
    /** Default: `LOGFERRY_PASSWORD`. */
    password?: string;
    /** The certificate of a private authority, or the path of its PEM file. Default: `LOGFERRY_CA`. */
    ca?: string | Buffer;
}
/** A checked {@link EndpointOptions}. */
export interface Endpoint {
    /** Sorted, each with an http or https scheme and no final slash. */
    readonly urls: readonly string[];
    readonly token: string | undefined;
    readonly login: {
        readonly username: string;
        readonly password: string;
    } | undefined;
    readonly ca: string | undefined;
}
/** Reads the endpoint options, with their variables and defaults. */
export declare function readEndpoint(reader: OptionReader<EndpointOptions>): Endpoint;
