import type { DocumentTypeDecoration } from "@graphql-typed-document-node/core";
import { ApiError, type Fault } from "./error";

/** An operation from `generated.ts`. */
export type Operation<Result, Variables> = DocumentTypeDecoration<Result, Variables> & { toString(): string };

interface Reply {
  data?: Record<string, unknown> | null;
  errors?: {
    message: string;
    path?: (string | number)[];
    extensions?: { code?: string; faults?: Fault[]; limit?: string };
  }[];
}

const lookups = new Set(["user", "role", "scope"]);

/**
 * Sends one operation. A nested field that the caller may not see is null, and so is a lookup of something
 * that is not there. Any other error is thrown.
 */
export async function request<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: Variables,
  as: { token: string; tenant: string; signal?: AbortSignal },
): Promise<Result> {
  const query = operation.toString();
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${asBytes(as.token)}` };
  const response = await fetch("/graphql", {
    method: "POST",
    headers: as.tenant ? { ...headers, "X-Tenant": asBytes(as.tenant) } : headers,
    body: JSON.stringify({ query, variables }),
    signal: as.signal,
  }).catch(() => {
    throw new ApiError("NETWORK", "The server did not answer. Check your connection and try again.");
  });

  const reply: Reply = await response.json().catch(() => ({}));
  const failure = reply.errors?.find(({ path = [], extensions }) => {
    if (extensions?.code === "NOT_FOUND" && path.length === 1 && lookups.has(String(path[0]))) return false;
    const arrived = path.length > 1 && reply.data?.[String(path[0])] != null;
    return !(arrived && extensions?.code === "FORBIDDEN");
  });
  // The console's queries are fixed, so only a replica of an older release can fail to know one.
  if (failure && !failure.path && /^(Cannot query field|Unknown argument|Unknown type) "/.test(failure.message)) {
    throw new ApiError("UNAVAILABLE", "The server is being upgraded. Try again in a moment.");
  }
  if (failure) {
    const code = response.status === 429 ? "RATE" : (failure.extensions?.code ?? "INTERNAL");
    throw new ApiError(code, failure.message, failure.extensions?.faults, failure.extensions?.limit);
  }
  if (!reply.data) {
    throw new ApiError("UNAVAILABLE", `The server could not answer (HTTP ${response.status}). Try again in a moment.`);
  }
  return reply.data as Result;
}

/** A header carries bytes, one to a character, and a slug may be any text. */
function asBytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}
