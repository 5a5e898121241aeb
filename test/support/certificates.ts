import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { temporaryFolder } from "./files.js";

/** The paths of a new self-signed certificate for a name, such as `IP:127.0.0.1`, and of its key. */
export function selfSigned(name) {
  const folder = temporaryFolder();
  const cert = join(folder, "cert.pem");
  const key = join(folder, "key.pem");
  const subject = ["-subj", "/CN=test", "-addext", `subjectAltName=${name}`];
  const newKey = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", key];
  execFileSync("openssl", ["req", "-x509", ...newKey, "-out", cert, ...subject], { stdio: "pipe" });
  return { cert, key };
}
