import { spawn } from "node:child_process";
import { onTestFinished } from "vitest";
import { checkout } from "./files.js";

/** Starts a command and gathers its output. `ended` resolves to the output and the exit status. */
export function launch(command, args, { input, env, ...options } = {}) {
  // These talk to loopback only, and would each spend 50 ms reading the machine's certificates.
  const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
  const child = spawn(command, args, { cwd: checkout, env: { ...inherited, ...env }, ...options });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  child.stdin.on("error", () => {});
  if (input !== undefined) child.stdin.end(input);
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => resolve({ ...output, code, signal }));
  });
  return { child, output, ended };
}

/** Starts a command that is killed if it outlives the test. */
export function start(command, args, options) {
  const started = launch(command, args, options);
  onTestFinished(async () => {
    started.child.kill("SIGKILL");
    await started.ended;
  });
  return started;
}

/** The arguments that make Node run some source as a module, in which the packages can be imported by name. */
export function scriptArguments(source) {
  return ["--input-type=module", "--eval", source];
}

export function startScript(source, { nodeFlags = [], ...options } = {}) {
  return start(process.execPath, [...nodeFlags, ...scriptArguments(source)], options);
}

export function runScript(source, options) {
  return startScript(source, options).ended;
}
