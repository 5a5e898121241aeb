export { makePortableLogger as makeLogger, type PortableLogger as Logger } from "@logferry/logging/portable";
export { type BrowserOptions, type BrowserTelemetry, startTelemetry } from "./browser/browser-telemetry.js";
