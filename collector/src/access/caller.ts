/** Who asks for an operation. */
export interface Caller {
  readonly tenant: string;
  readonly accountId: string | null;
}

/** Anyone on this machine, and the collector itself. */
export const LOCAL_CALLER: Caller = { tenant: "default", accountId: null };
