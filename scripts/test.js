// Runs the fast suite, or the test files that the arguments name.
import { prepareSlowTests, prepareTests, runSuite } from "./checkout.js";

const args = process.argv.slice(2);
const namesFiles = args.length > 0 && !args[0].startsWith("-");

await (namesFiles ? prepareSlowTests() : prepareTests());
await runSuite(namesFiles ? "all" : "fast", ...args);
