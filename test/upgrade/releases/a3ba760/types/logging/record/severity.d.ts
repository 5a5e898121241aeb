/** The six severities, least severe first. */
export declare const SEVERITIES: readonly ["trace", "debug", "info", "warn", "error", "fatal"];
/** How serious a record is. */
export type Severity = (typeof SEVERITIES)[number];
/** Each severity's OpenTelemetry `SeverityNumber`: the first of its range of four. */
export declare const SEVERITY_NUMBERS: Readonly<Record<Severity, number>>;
/** The severity whose range holds an OpenTelemetry `SeverityNumber`, or undefined outside 1 to 24. */
export declare function severityOfNumber(severityNumber: number): Severity | undefined;
/** The severity of a pino level number. A custom level counts as the standard one below it. */
export declare function severityOfPinoLevel(level: number): Severity;
/** Whether a severity is `error` or `fatal`. */
export declare function isFailure(severity: string | undefined): boolean;
