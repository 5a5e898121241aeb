export { default, LogferryTransport, type WinstonTransportOptions } from "./bridges/winston.js";
