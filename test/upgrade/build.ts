// A build is the top folder of a built checkout: this one in the tests, and a release's while that is recorded.
import { join } from "node:path";
import { serve } from "../support/collector.js";
import { scriptArguments, start } from "../support/processes.js";

// Keeps the name and the id of the recording machine out of what is stored.
const ANONYMOUS_HOST = { OTEL_RESOURCE_ATTRIBUTES: "host.name=example-host,host.id=example-id" };

function commandOf(build) {
  return join(build, "collector/bin/logferry.js");
}

function anonymous(options) {
  return { ...options, env: { ...ANONYMOUS_HOST, ...options.env } };
}

/** Starts a build's collector, which is stopped when the test ends. */
export function serveBuild(build, args, options = {}) {
  return serve(args, { command: [process.execPath, commandOf(build)], ...anonymous(options) });
}

/** Runs a build's `logferry` command, and returns its standard output. Throws if the command fails. */
export function runCommand(build, args, options = {}) {
  return outputOf(start(process.execPath, [commandOf(build), ...args], { input: "", ...anonymous(options) }));
}

/** Starts a program that imports a build's packages by their names. */
export function startProgram(build, source, options = {}) {
  return start(process.execPath, scriptArguments(source), { cwd: build, ...anonymous(options) });
}

/** Runs such a program, and returns its standard output. Throws if the program fails. */
export function runProgram(build, source, options) {
  return outputOf(startProgram(build, source, options));
}

async function outputOf({ ended }) {
  const { code, stdout, stderr } = await ended;
  if (code !== 0) throw new Error(`The process ended with ${code}: ${stderr}`);
  return stdout;
}
