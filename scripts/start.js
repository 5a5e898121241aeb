import { build, install } from "./checkout.js";

// npm passes a SIGTERM only to the shell between it and this process.
const parent = process.ppid;
const watch = setInterval(() => {
  if (process.ppid === parent) return;
  clearInterval(watch);
  process.kill(process.pid, "SIGTERM");
}, 200).unref();

await install();
await build();
const { main } = await import("../collector/dist/command/main.js");
await main(["serve", ...process.argv.slice(2)]);
