// Tries the packed tarballs on the platforms that are too large or too slow for `npm run test:slow`.
import { install, prepareTests, runSuite } from "./checkout.js";

await Promise.all([prepareTests(), install("test/applications"), install("test/platforms")]);
await runSuite("platforms", ...process.argv.slice(2));
