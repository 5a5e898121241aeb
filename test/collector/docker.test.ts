// No Docker engine is needed: the health check's script runs here, against a real collector.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { serve } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { checkout, temporaryFolder } from "../support/files.js";
import { start, startScript } from "../support/processes.js";

const read = (name) => readFileSync(join(checkout, name), "utf8");

/** The file of the checkout that the image's health check runs. */
function healthCheck() {
  const [, name] = /^HEALTHCHECK .*CMD \["node", "\/app\/(.*)"\]$/m.exec(read("Dockerfile")) ?? [];
  expect(read("Dockerfile")).toContain(`COPY scripts/${name} /app/`);
  return join(checkout, "scripts", name);
}

test("the image's health check follows the port and the TLS, whether flags or variables set them", async () => {
  const script = healthCheck();
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(temporaryFolder(), name));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=logs.example".split(" ");
  execFileSync("openssl", [...request, "-keyout", key, "-out", cert], { stdio: "pipe" });
  const collector = await serve(["--data-dir", await dataFolder(), "--tls-cert", cert, "--tls-key", key]);
  const { port } = new URL(collector.url);
  // The collector's own command line says port 0, so other processes stand in for it.
  const withFlags = (...flags) =>
    start(process.execPath, ["--eval", "process.stdin.resume()", "serve", ...flags]).child.pid;
  const check = async (pid, env) => (await start(process.execPath, [script, pid], { env }).ended).code;
  const plain = startScript("process.stdin.resume()").child.pid;
  const variables = { LOGFERRY_HOST: "0.0.0.0", LOGFERRY_PORT: port, LOGFERRY_TLS_CERT: cert };

  expect(await check(plain, variables)).toBe(0);
  expect(await check(withFlags("--port", port, `--tls-cert=${cert}`), {})).toBe(0);
  expect(await check(plain, { LOGFERRY_PORT: port })).toBe(1);
});

test("the compose file gives the database more shared memory than Docker's 64 MB", () => {
  const database = read("compose.yaml").split(/^ {2}database:$/m)[1];
  expect(database).toMatch(/^ {4}shm_size: \d+gb$/m);
});
