export { makePortableLogger as makeLogger, type PortableLogger as Logger } from "../logging/portable.js";
export { type BrowserOptions, type BrowserTelemetry, startTelemetry } from "./browser/browser-telemetry.js";
