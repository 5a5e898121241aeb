import { shared } from "@logferry/logging/portable";

interface Preload {
  /** Whether `@logferry/telemetry/register` has started in this process. */
  isActive: boolean;
  /** The service's name and version by its package.json, for where nothing else gives them. */
  resource?: Readonly<Record<string, string>>;
}

/** The state that the preload shares with a manager that the application starts itself. */
export const preload = shared("preload", (): Preload => ({ isActive: false }));
