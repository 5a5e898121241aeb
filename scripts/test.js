import { vitest } from "./checkout.js";

vitest(process.argv.slice(2));
