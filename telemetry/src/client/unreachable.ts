import { CollectorError } from "../protocol/collector-error.js";

/** Creates the error for a request that got no response from a collector. */
export function unreachable(url: string, why: string): CollectorError {
  return new CollectorError("unavailable", `Cannot reach the collector at ${url}: ${why}.${adviceFor(url, why)}`);
}

function adviceFor(url: string, why: string): string {
  if (/self.signed|unable to verify|issuer certificate/.test(why)) {
    return " Pass the certificate of its CA with LOGFERRY_CA, --ca or the ca option.";
  }
  return why === "socket hang up" && url.startsWith("http:") ? " If it has a certificate, use https." : "";
}
