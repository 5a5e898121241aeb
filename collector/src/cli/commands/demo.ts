import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { COLLECTOR_FLAGS } from "../../config/options.js";
import { DEMO_DEFINITIONS } from "../../demo/definitions.js";
import { Api } from "../api.js";
import { withFlags } from "../flags.js";
import { print, printMessage } from "../output/terminal.js";
import { untilSignalled } from "../signals.js";

/** Adds `logferry demo`. */
export function addDemo(program: Command): void {
  const command = program.command("demo").description("run a temporary collector, filled by a few simulated services");
  withFlags(command, {
    port: { ...COLLECTOR_FLAGS.port, help: "the port (default: 4318, or a free one if that is taken)" },
  }).action(demo);
}

async function demo({ port }: { port?: number }): Promise<void> {
  const signalled = untilSignalled();
  // Ignore the settings of a real collector, so that the demo cannot send it simulated data.
  for (const name of Object.keys(process.env)) if (/^(LOGFERRY|OTEL)_/.test(name)) delete process.env[name];
  const { startCollector } = await import("../../collector.js");
  const { checkAddress, DEFAULT_PORT } = await import("../../server/listen.js");
  const { SHOP } = await import("../../demo/shop.js");
  const chosen =
    port ??
    (await checkAddress({ host: "127.0.0.1", port: DEFAULT_PORT }).then(
      () => DEFAULT_PORT,
      () => 0,
    ));
  const dataDir = mkdtempSync(join(tmpdir(), "logferry-demo-"));
  try {
    const collector = await startCollector({ port: chosen, dataDir });
    const options = { env: { ...process.env, OTEL_METRIC_EXPORT_INTERVAL: "2000" } };
    const services = Object.keys(SHOP).map((name) => ({
      name,
      child: fork(new URL("../../demo/service.js", import.meta.url), [name, collector.url], options),
    }));
    const failed = Promise.race(
      services.map(({ name, child }) =>
        once(child, "exit").then(() => Promise.reject(new Error(`The simulated service ${name} ended.`))),
      ),
    );
    const run = async () => {
      const ports = Object.fromEntries(
        await Promise.all(services.map(async ({ name, child }) => [name, ...(await once(child, "message"))])),
      );
      for (const { child } of services) child.send(ports);
      await new Api({ url: collector.url }).call("POST /definitions", DEMO_DEFINITIONS);
      await print(`${collector.url}\n`);
      printMessage("Open that address, and search for level>=error. Ctrl-C ends the demo and deletes its data.");
      await signalled;
    };
    await Promise.race([signalled, run(), failed]).finally(() => {
      for (const { child } of services) child.kill();
      return collector.stop();
    });
  } finally {
    rmSync(dataDir, { recursive: true, force: true });
  }
}
