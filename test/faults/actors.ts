import { join } from "node:path";
import { expect } from "vitest";
import { launchCollector } from "../support/collector.js";
import { checkout } from "../support/files.js";
import { launch } from "../support/processes.js";
import { startProxy } from "../support/proxy.js";

/** A service that logs numbered records, in one run after another. */
export class Service {
  /** Every run so far, with `safe()`, the number of records that it has been promised. */
  runs = [];

  constructor(name, options) {
    this.name = name;
    this.options = options;
  }

  async start() {
    const run = `${this.name}/${this.runs.length}`;
    const settings = JSON.stringify({ service: this.name, run, ...this.options });
    const started = launch(process.execPath, [join(checkout, "test/faults/numbering-client.js"), settings]);
    const safe = () => Number(started.output.stdout.slice(-20).trim().split("\n").at(-1));
    this.runs.push({ run, safe, ...started });
    await expect.poll(() => started.output.stdout).not.toBe("");
  }

  log(count) {
    this.runs.at(-1).child.stdin.write(`${count}\n`);
  }

  kill() {
    this.runs.at(-1)?.child.kill("SIGKILL");
    return this.runs.at(-1)?.ended;
  }

  /** Lets the present run deliver all that it has, and end. */
  finish() {
    this.runs.at(-1).child.stdin.end();
    return this.runs.at(-1).ended;
  }
}

/** A collector that clients reach through a proxy, whose address outlasts the collector's restarts. */
export class Site {
  constructor(args, proxy) {
    this.args = args;
    this.proxy = proxy;
  }

  static async open(args) {
    const site = new Site(args, await startProxy(undefined));
    await site.start();
    return site;
  }

  async start() {
    this.collector = await launchCollector(this.args);
    this.proxy.target = this.collector.url;
  }

  kill() {
    this.proxy.target = undefined;
    return this.collector.stop("SIGKILL");
  }

  async close() {
    this.proxy.close();
    await this.collector.stop();
  }
}
