// The TLS settings of a connection string. docs/operations/managed-postgres.md has the table of modes.
import { messageOf } from "@logferry/logging/internal";

const TLS_PARAMETERS = ["ssl", "sslmode", "sslrootcert", "sslcert", "sslkey", "sslnegotiation"];

// pg verifies in full for these too, and warns that a later version will stop.
const VERIFYING_MODES = ["prefer", "require", "verify-ca"];

const UNKNOWN_CA = [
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
  // This is libpq's word for the system's CAs. pg would treat it as a file name.
  const trustsSystem = parameters.get("sslrootcert") === "system";
  const isAlias = VERIFYING_MODES.includes(parameters.get("sslmode") ?? "");
  if (!trustsSystem && (!isAlias || parameters.get("uselibpqcompat") === "true")) return url;
  const kept = pairs.filter((pair) => pair !== "sslrootcert=system" && !pair.startsWith("sslmode="));
  return `${address}?${[...kept, "sslmode=verify-full"].join("&")}`;
}

/** Adds advice on which setting to change to a connection error that TLS caused. */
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
  if (UNKNOWN_CA.includes(code)) {
    return "Add sslrootcert=FILE to the connection string, with the certificate of the server's CA. sslmode=no-verify encrypts without checking the server";
  }
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") {
    return "Connect by a name that the certificate has. To check only its CA, use uselibpqcompat=true&sslmode=verify-ca with sslrootcert=FILE";
  }
  if (message.includes("does not support SSL")) return "Turn TLS on in the server, or connect with sslmode=disable";
  if (/no encryption|SSL (connection is )?required/.test(message))
    return "The server may require TLS, so try sslmode=verify-full";
  return undefined;
}

/** Avoids `URL`, which rejects some connection strings that pg accepts, such as one with a user and no host. */
function split(url: string): { address: string; parameters: URLSearchParams; pairs: string[] } {
  const start = url.indexOf("?");
  const query = start < 0 ? "" : url.slice(start + 1);
  return {
    address: start < 0 ? url : url.slice(0, start),
    parameters: new URLSearchParams(query),
    pairs: query.split("&"),
  };
}
