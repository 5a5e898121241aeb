// Runs every test that the fast suite leaves out.
import { prepareSlowTests, runSuite } from "./checkout.js";

await prepareSlowTests();
await runSuite("slow", ...process.argv.slice(2));
