import { createOperations } from "../../collector/dist/operations/registry.js";
import { createFrameHandlers } from "../../collector/dist/server/frames/index.js";
import { createRoutes } from "../../collector/dist/server/routes/index.js";

// Handlers use their services only when they are called, so these tables can be listed without any.
const operations = createOperations({});

/** Every HTTP route of a collector. */
export const ROUTES = createRoutes(operations, {});

/** Every type of request frame. */
export const FRAME_TYPES = [...createFrameHandlers(operations, {}).keys()];
