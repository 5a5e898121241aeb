import type { RemovalPreview } from "../../retention/schemas.js";
import { entryPrinter } from "./entries.js";

/** Prints the sample of what a removal would take. */
export async function printSample({ sample }: RemovalPreview): Promise<void> {
  if (sample.length === 0) return;
  const printer = entryPrinter("table");
  await printer.print(sample);
  await printer.end();
}
