// The variables with which OpenTelemetry chooses exporters and propagators. They matter only where Logferry sets the
// SDK up itself, and there a choice that it cannot follow gets one warning.
import { diagnose } from "@logferry/logging/internal";
import { shared } from "@logferry/logging/portable";

const PROPAGATORS = ["tracecontext", "baggage"];
const OWN_SDK = "For that, set up an OpenTelemetry SDK of your own before Logferry needs one.";

const warned = shared("warnedVariables", () => new Set<string>());

/** False if `OTEL_TRACES_EXPORTER`, or `OTEL_METRICS_EXPORTER`, is `none`. */
export function exportsSignal(signal: "TRACES" | "METRICS"): boolean {
  const variable = `OTEL_${signal}_EXPORTER`;
  const names = namesIn(variable);
  if (names.includes("none")) return false;
  warnOnce(variable, names, `Logferry sends ${signal.toLowerCase()} to its own collector only`);
  return true;
}

/** Those of `tracecontext` and `baggage` that `OTEL_PROPAGATORS` asks for. */
export function propagatorNames(): string[] {
  const names = namesIn("OTEL_PROPAGATORS");
  if (names.includes("none")) return [];
  const unknown = names.filter((name) => !PROPAGATORS.includes(name));
  warnOnce("OTEL_PROPAGATORS", unknown, `Logferry has only ${PROPAGATORS.join(" and ")}`);
  const known = PROPAGATORS.filter((name) => names.includes(name));
  return known.length > 0 ? known : PROPAGATORS;
}

function namesIn(variable: string): string[] {
  return process.env[variable]?.toLowerCase().match(/[^\s,]+/g) ?? [];
}

function warnOnce(variable: string, ignored: string[], reason: string): void {
  if (ignored.length === 0 || warned.has(variable)) return;
  warned.add(variable);
  diagnose(`Ignoring ${ignored.join(", ")} in ${variable}: ${reason}. ${OWN_SDK}`);
}
