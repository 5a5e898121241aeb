import { build, install } from "./checkout.js";

install();
install("test");
install("bench");
build();
await import("../bench/run.js");
