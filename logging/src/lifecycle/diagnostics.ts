import { shared } from "../process/shared.js";
import { print } from "../process/standard-streams.js";
import { printable } from "../sinks/terminal.js";

/** Receives a message about a failure inside Logferry. */
export type DiagnosticHandler = (message: string) => void;

const diagnostics = shared("diagnostics", (): { handler?: DiagnosticHandler; reporting: boolean } => ({
  reporting: false,
}));

/** Sends diagnostics to a handler, or back to standard error. */
export function useDiagnosticHandler(next: DiagnosticHandler | undefined): void {
  diagnostics.handler = next;
}

/** Reports a failure of the library itself. It bypasses the sinks, never throws and cannot recurse. */
export function diagnose(message: string): void {
  const { handler, reporting } = diagnostics;
  if (reporting) return;
  diagnostics.reporting = true;
  try {
    if (handler) handler(message);
    else print("stderr", `logferry: ${printable(message)}\n`);
  } catch {
    // There is nowhere left to report to.
  } finally {
    diagnostics.reporting = false;
  }
}
