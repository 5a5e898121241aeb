import { CollectorError } from "../protocol/collector-error.js";
import type { BatchHeader, SubmitResult } from "../protocol/submit.js";

/** Thrown when a proxy's body limit is below the collector's, as nginx's is by default. */
export class TooLargeForProxy extends CollectorError {}

/** Submits a batch. One that is too large for a proxy is halved until its parts pass. Its records keep their ids. */
export async function submitInParts(
  payload: Buffer,
  post: (payload: Buffer) => Promise<Buffer>,
): Promise<SubmitResult> {
  try {
    return JSON.parse(String(await post(payload)));
  } catch (error) {
    if (!(error instanceof TooLargeForProxy)) throw error;
    const [headerLine = "", ...lines] = String(payload).split("\n").slice(0, -1);
    if (lines.length <= 1) return { accepted: 0, rejected: lines.map(() => ({ index: 0, reason: error.message })) };

    const header: BatchHeader = JSON.parse(headerLine);
    const middle = Math.ceil(lines.length / 2);
    const first = await submitInParts(partOf(header, lines, 0, middle), post);
    const second = await submitInParts(partOf(header, lines, middle, lines.length), post);
    const laterRejections = second.rejected.map(({ index, reason }) => ({ index: index + middle, reason }));
    return { accepted: first.accepted + second.accepted, rejected: [...first.rejected, ...laterRejections] };
  }
}

function partOf(header: BatchHeader, lines: string[], start: number, end: number): Buffer {
  const { offsets, first_sequence } = header;
  const numbering = offsets ? { offsets: offsets.slice(start, end) } : { first_sequence: first_sequence + start };
  return Buffer.from(`${[JSON.stringify({ ...header, ...numbering }), ...lines.slice(start, end)].join("\n")}\n`);
}
