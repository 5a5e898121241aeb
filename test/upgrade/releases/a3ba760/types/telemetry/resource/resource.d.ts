import { type Environment } from "../../logging/internal.js";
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
export declare function detectResource(options?: ResourceOptions, environment?: Environment): Resource;
/** Reads a variable of percent-encoded `key=value` pairs. A malformed one is ignored whole, with a warning. */
export declare function parseKeyValueList(variable: string, environment: Environment): Record<string, string>;
