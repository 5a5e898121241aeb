import { prepareTests } from "./checkout.js";

await prepareTests();
await import("../test/fuzz/main.js");
