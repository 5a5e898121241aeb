export { type Collector, startCollector } from "./collector.js";
export type { CollectorOptions } from "./config/options.js";
