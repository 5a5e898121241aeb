/** Whether one of OpenTelemetry's instrumentations has wrapped a function. Its spans then stand in for Logferry's. */
export function isInstrumented(wrapper: unknown): boolean {
  return (wrapper as { __wrapped?: boolean }).__wrapped === true;
}
