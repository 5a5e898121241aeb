// What a connection string says of TLS. docs/operations/managed-postgres.md has the table of modes.
import { messageOf } from "@logferry/logging/internal";

const TLS_PARAMETERS = ["ssl", "sslmode", "sslrootcert", "sslcert", "sslkey", "sslnegotiation"];

// pg verifies in full for these too, and warns that a later version will stop.
const VERIFYING_MODES = ["prefer", "require", "verify-ca"];

const UNKNOWN_AUTHORITY = [
  "DEPTH_ZERO_SELF_SIGNED_CERT",
  "SELF_SIGNED_CERT_IN_CHAIN",
  "UNABLE_TO_GET_ISSUER_CERT",
  "UNABLE_TO_GET_ISSUER_CERT_LOCALLY",
  "UNABLE_TO_VERIFY_LEAF_SIGNATURE",
];

/** Whether a connection string, or a variable that pg reads, says if and how to use TLS. */
export function choosesTls(url: string): boolean {
  const { parameters } = split(url);
  const { PGSSLMODE, PGSSLNEGOTIATION } = process.env;
  return TLS_PARAMETERS.some((name) => parameters.get(name)) || Boolean(PGSSLMODE) || PGSSLNEGOTIATION === "direct";
}

/** The same connection string, with each way of asking for full verification spelled `sslmode=verify-full`. */
export function withPlainModes(url: string): string {
  const { address, parameters, pairs } = split(url);
  // libpq's word for the machine's own authorities, which pg would take for the name of a file.
  const trustsSystem = parameters.get("sslrootcert") === "system";
  const isAlias = VERIFYING_MODES.includes(parameters.get("sslmode") ?? "");
  if (!trustsSystem && (!isAlias || parameters.get("uselibpqcompat") === "true")) return url;
  const kept = pairs.filter((pair) => pair !== "sslrootcert=system" && !pair.startsWith("sslmode="));
  return `${address}?${[...kept, "sslmode=verify-full"].join("&")}`;
}

/** A failure to connect, which names the setting that helps if TLS was the cause. */
export function withTlsAdvice(error: unknown): unknown {
  const advice = adviceOn(error);
  if (!advice) return error;
  // Node 24 adds advice of its own, on a flag that the command does not take.
  const problem = messageOf(error).replace(/; if the root CA .*|[.\s]+$/, "");
  return new Error(`${problem}. ${advice}`, { cause: error });
}

function adviceOn(error: unknown): string | undefined {
  const { code = "" } = error as NodeJS.ErrnoException;
  const message = messageOf(error);
  if (UNKNOWN_AUTHORITY.includes(code)) {
    return "Add sslrootcert=FILE to the connection string, with the certificate of the server's authority. sslmode=no-verify encrypts without checking the server";
  }
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") {
    return "Connect by a name that the certificate has. To check only its authority, use uselibpqcompat=true&sslmode=verify-ca with sslrootcert=FILE";
  }
  if (message.includes("does not support SSL")) return "Turn TLS on in the server, or connect with sslmode=disable";
  if (/no encryption|SSL (connection is )?required/.test(message))
    return "The server may require TLS, so try sslmode=verify-full";
  return undefined;
}

/** Not by `URL`, which refuses some connection strings that pg takes, such as one with a user and no host. */
function split(url: string): { address: string; parameters: URLSearchParams; pairs: string[] } {
  const start = url.indexOf("?");
  const query = start < 0 ? "" : url.slice(start + 1);
  return {
    address: start < 0 ? url : url.slice(0, start),
    parameters: new URLSearchParams(query),
    pairs: query.split("&"),
  };
}
