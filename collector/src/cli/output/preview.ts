import type { RemovalPreview } from "../../retention/schemas.js";
import { entryPrinter } from "./entries.js";

/** Prints a sample of the entries that would be removed. */
export async function printSample({ sample }: RemovalPreview): Promise<void> {
  if (sample.length === 0) return;
  const printer = entryPrinter("table");
  await printer.print(sample);
  await printer.end();
}
