import { randomBytes, randomUUID } from "node:crypto";
import { join } from "node:path";
import type { BatchOrigin } from "../protocol/submit.js";
import type { Resource } from "../resource/resource.js";
import { warnOfMemoryFallback } from "../spool/segment-writer.js";
import { Spool } from "../spool/spool.js";
import { SpoolFolder, spoolFolderName, stateDirectory } from "../spool/spool-folder.js";
import type { StreamingSettings } from "./options.js";

/** Opens the spool of a new run: on disk if it is wanted there and can be, and otherwise in memory. */
export function openSpool(settings: StreamingSettings, resource: Resource): Spool {
  const { sourceName, sourceVersion, spoolDirectory, endpoint, caps } = settings;
  const service = sourceName ?? resource["service.name"];
  const origin: BatchOrigin = {
    producer_id: randomBytes(16).toString("hex"),
    session_id: randomUUID(),
    source_name: sourceName,
    resource: { ...resource, "service.name": service, ...(sourceVersion && { "service.version": sourceVersion }) },
  };
  if (spoolDirectory === false) return new Spool(origin, undefined, caps);
  let directory = spoolDirectory;
  try {
    directory ??= join(stateDirectory(), "spool");
    return new Spool(origin, new SpoolFolder(join(directory, spoolFolderName(service, endpoint))), caps);
  } catch (error) {
    warnOfMemoryFallback(directory ?? "the home folder", error);
    return new Spool(origin, undefined, caps);
  }
}
