export { type BridgeOptions, default, destination, type PinoDestination } from "./bridges/pino.js";
