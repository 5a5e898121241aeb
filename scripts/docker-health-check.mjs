// Exits with 0 if a container's collector is alive. It follows the address and the TLS that the collector was given, by
// variables or by flags. Its argument is the collector's process id, which in a container is 1.
import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { parseArgs } from "node:util";

const LOOPBACK_OF = { "0.0.0.0": "127.0.0.1", "::": "::1" };

const { values: flags } = parseArgs({
  args: readFileSync(`/proc/${process.argv[2] ?? 1}/cmdline`, "utf8").split("\0"),
  options: { host: { type: "string" }, port: { type: "string" }, "tls-cert": { type: "string" } },
  strict: false,
});
const host = flags.host || process.env.LOGFERRY_HOST || "127.0.0.1";
const port = flags.port || process.env.LOGFERRY_PORT || 4318;
const client = flags["tls-cert"] || process.env.LOGFERRY_TLS_CERT ? https : http;

// The certificate is for the name that clients use, not for this address, and the request holds no secret.
const options = { host: LOOPBACK_OF[host] ?? host, port, path: "/healthz", rejectUnauthorized: false };
client
  .get(options, ({ statusCode }) => process.exit(statusCode === 200 ? 0 : 1))
  .on("error", (error) => {
    console.error(`The collector at ${options.host}, port ${port}, does not respond: ${error.message}`);
    process.exit(1);
  });
