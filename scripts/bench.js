import { build, install } from "./checkout.js";

await Promise.all([".", "bench", "test/clickhouse"].map((folder) => install(folder)));
await build();
await import("../bench/run.js");
