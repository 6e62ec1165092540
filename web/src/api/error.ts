/** One of the faults in a file. */
export interface Fault {
  line?: number;
  message: string;
}

/** A request that failed, with the server's `extensions.code`, or NETWORK when no answer came. */
export class ApiError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly faults: Fault[] = [],
    /** The name of the limit, for LIMIT. */
    readonly limit?: string,
  ) {
    super(message);
  }
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof ApiError && codes.includes(error.code);
}

/** Whether the same request may well succeed in a moment. */
export function isTransient(error: unknown): boolean {
  return hasCode(error, "NETWORK", "UNAVAILABLE", "RATE");
}

export function messageOf(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return text.charAt(0).toUpperCase() + text.slice(1);
}
