import { hostname } from "node:os";
import { diagnose, type Environment } from "@logferry/logging/internal";
import { hostId } from "./host-id.js";
import { preload } from "./preload.js";

/** What describes the process that logs, under OpenTelemetry's attribute names. */
export interface Resource {
  readonly "service.name": string;
  readonly [attribute: string]: string | number | boolean | undefined;
}

/** The parts of a resource that code can set. They win over the `OTEL_*` variables. */
export interface ResourceOptions {
  serviceName?: string;
  serviceVersion?: string;
  resourceAttributes?: Readonly<Record<string, string | number | boolean>>;
}

/** Describes this process from the machine, `OTEL_RESOURCE_ATTRIBUTES`, `OTEL_SERVICE_NAME` and the options. */
export function detectResource(options: ResourceOptions = {}, environment: Environment = process.env): Resource {
  const namedByVariable = environment.OTEL_SERVICE_NAME?.trim();
  return {
    "service.name": "unknown_service:node",
    ...preload.resource,
    "host.name": hostname(),
    "host.id": hostId(),
    "process.pid": process.pid,
    ...parseKeyValueList("OTEL_RESOURCE_ATTRIBUTES", environment),
    ...(namedByVariable && { "service.name": namedByVariable }),
    ...options.resourceAttributes,
    ...(options.serviceName && { "service.name": options.serviceName }),
    ...(options.serviceVersion && { "service.version": options.serviceVersion }),
  };
}

/** Reads a variable of percent-encoded `key=value` pairs. A malformed one is ignored whole, with a warning. */
export function parseKeyValueList(variable: string, environment: Environment): Record<string, string> {
  const pairs = (environment[variable] ?? "").split(",").filter((pair) => pair.trim() !== "");
  try {
    return Object.fromEntries(
      pairs.map((pair) => {
        const [, key, value] = /^\s*([^=\s][^=]*)=(.*)$/.exec(pair) ?? [];
        if (key === undefined || value === undefined) throw new SyntaxError();
        return [decodeURIComponent(key.trim()), decodeURIComponent(value.trim())];
      }),
    );
  } catch {
    diagnose(`Ignoring ${variable}: expected percent-encoded key=value pairs with commas between.`);
    return {};
  }
}
