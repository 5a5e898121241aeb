import { build, install, run } from "./checkout.js";

install();
install("test");
build();
run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...process.argv.slice(2)], { stdio: "inherit" });
