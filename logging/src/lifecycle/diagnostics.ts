import { writeSync } from "node:fs";
import { printable } from "../sinks/terminal.js";

/** Receives a sentence about a failure inside Logferry. */
export type DiagnosticHandler = (message: string) => void;

let handler: DiagnosticHandler | undefined;
let reporting = false;

/** Sends diagnostics to a handler, or back to standard error. */
export function useDiagnosticHandler(next: DiagnosticHandler | undefined): void {
  handler = next;
}

/** Reports a failure of the library itself. It bypasses the sinks, never throws and cannot recurse. */
export function diagnose(message: string): void {
  if (reporting) return;
  reporting = true;
  try {
    if (handler) handler(message);
    else writeSync(2, `logferry: ${printable(message)}\n`);
  } catch {
    // There is nowhere left to report to.
  } finally {
    reporting = false;
  }
}
