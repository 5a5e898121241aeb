// The options of gRPC and syslog.
import { BlockList, isIP } from "node:net";
import { type OptionType, optionTypes } from "@logferry/logging/internal";
import { tenant } from "../access/parameter-types.js";
import { zoneType } from "../time/zone.js";
import type { Flag } from "./flag.js";

/** The ports other than the HTTP port. Zero picks a free one. */
export interface PortOptions {
  /** The port of OTLP over gRPC, or `off`. Default: 4317 if `port` is 4318, and otherwise off. */
  grpcPort?: number | "off";
  /** The port of syslog, by UDP, TCP and TLS. Default: off. */
  syslogPort?: number;
  /** The tenant that syslog writes to. Default `default`. */
  syslogTenant?: string;
  /** The networks that may send syslog, such as `10.0.0.0/8`. */
  syslogAllow?: string | readonly string[];
  /** The path of a PEM file with the CA whose client certificates may send syslog. */
  syslogClientCa?: string;
  /** The IANA zone of syslog's times that have no offset. Default: the machine's. */
  syslogTz?: string;
}

/** A port to listen on. */
export const port = optionTypes.integer(0, 65_535);

const portOrOff: OptionType<number | "off"> = {
  expected: `${port.expected}, or off`,
  parse: (value) => (value === "off" ? value : port.parse(value)),
};

const networks: OptionType<BlockList> = {
  expected: "addresses or networks such as 10.0.0.0/8, with commas between",
  parse: (value) => {
    const list = new BlockList();
    for (const network of optionTypes.names.parse(value) ?? []) {
      const [, address = "", prefix] = /^([^/%]+)(?:\/(\d+))?$/.exec(network) ?? [];
      const bits = isIP(address) === 4 ? 32 : 128;
      if (!isIP(address) || Number(prefix) > bits) return undefined;
      list.addSubnet(address, Number(prefix ?? bits), bits === 32 ? "ipv4" : "ipv6");
    }
    return list.rules.length > 0 ? list : undefined;
  },
};

/** The flags of {@link PortOptions}. */
export const PORT_FLAGS = {
  grpcPort: {
    type: portOrOff,
    argument: "number|off",
    help: "the port of OTLP over gRPC (default: 4317 if --port is 4318)",
  },
  syslogPort: { type: port, argument: "number", help: "receive syslog over UDP, TCP and TLS on this port" },
  syslogTenant: { type: tenant, argument: "name", help: "the tenant that syslog writes to (default: default)" },
  syslogAllow: {
    type: networks,
    argument: "networks",
    help: "the networks that may send syslog, separated by commas",
    repeats: true,
  },
  syslogClientCa: {
    type: optionTypes.text,
    argument: "file",
    help: "the CA whose client certificates may send syslog",
  },
  syslogTz: { type: zoneType, argument: "zone", help: "the zone of syslog's times with no offset (default: local)" },
} satisfies Record<keyof PortOptions, Flag<unknown>>;
