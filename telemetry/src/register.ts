// For `node --import @logferry/telemetry/register app.js`, or `--require`. Without LOGFERRY_URL it does nothing.
import { diagnose, messageOf } from "@logferry/logging/internal";
import { startPreload } from "./preload/start.js";
import { preload } from "./resource/preload.js";
import { sdkDisabled } from "./tracing/sdk.js";

if (process.env.LOGFERRY_URL?.trim() && !sdkDisabled() && !preload.isActive) {
  try {
    startPreload();
  } catch (error) {
    diagnose(`${messageOf(error)} The application runs, but nothing is sent.`);
  }
}
