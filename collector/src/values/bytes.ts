const UNITS = ["bytes", "kB", "MB", "GB", "TB"];

/** A megabyte, as disks and `--max-disk` count it. */
export const MB = 1e6;

/** Formats a size, such as `243 MB`. */
export function describeBytes(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(Math.floor(Math.log10(Math.max(rounded, 1)) / 3), UNITS.length - 1);
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${UNITS[power]}`;
}

/** Reads a size such as `500MB`, `1.5 TB` or `50GiB`. */
export function parseBytes(text: string): number | undefined {
  const [, amount, prefix = "", binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(text.trim()) ?? [];
  if (amount === undefined) return undefined;
  const power = ["", "k", "m", "g", "t"].indexOf(prefix.toLowerCase());
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** power);
}

/** Adds up the `bytes` of a list of items. */
export function sumOfBytes(things: readonly { readonly bytes: number }[]): number {
  return things.reduce((sum, { bytes }) => sum + bytes, 0);
}
