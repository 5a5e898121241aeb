import { BlockList } from "node:net";
import { type OptionType } from "../../logging/internal.js";
/** The ports beside that of HTTP. Zero picks a free one. */
export interface PortOptions {
    /** The port of OTLP over gRPC, or `off`. Default: 4317 if `port` is 4318, and otherwise off. */
    grpcPort?: number | "off";
    /** The port of syslog, by UDP, TCP and TLS. Default: off. */
    syslogPort?: number;
    /** The tenant that syslog writes to. Default `default`. */
    syslogTenant?: string;
    /** The networks that may send syslog, such as `10.0.0.0/8`. */
    syslogAllow?: string | readonly string[];
    /** The path of a PEM file with the authority whose client certificates may send syslog. */
    syslogClientCa?: string;
    /** The IANA zone of syslog's times that have no offset. Default: the machine's. */
    syslogTz?: string;
}
/** A port to listen on. */
export declare const port: OptionType<number>;
/** The flags of {@link PortOptions}. */
export declare const PORT_FLAGS: {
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
        type: OptionType<BlockList>;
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
};
