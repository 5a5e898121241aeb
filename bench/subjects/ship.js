// Runs `logferry ship` of some checkout, with its start-up, and prints what that took.
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const { checkout, args, count } = JSON.parse(process.argv[2]);
const { main } = await import(pathToFileURL(join(checkout, "collector/dist/cli/main.js")));
await main(["ship", ...args]);
const { user, system } = process.cpuUsage();
console.log(JSON.stringify({ cpuUs: (user + system) / count, perSecond: count / process.uptime() }));
