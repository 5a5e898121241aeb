import { build, install } from "./checkout.js";

await install();
await build();
const { main } = await import("../collector/dist/cli/main.js");
await main(["serve", ...process.argv.slice(2)]);
