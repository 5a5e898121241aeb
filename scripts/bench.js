import { build, install } from "./checkout.js";

install();
install("bench");
build();
await import("../bench/run.js");
