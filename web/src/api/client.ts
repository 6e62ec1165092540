import { QueryClient } from "@tanstack/react-query";
import { createContext, useContext } from "react";
import { type Credential, expire, renew } from "../session/credential";
import { ApiError, hasCode, isTransient, messageOf } from "./error";
import type { SavedFragment } from "./generated";
import { Refresher } from "./refresher";
import { type Operation, request } from "./request";

/** The API as one credential sees it in one tenant. Nothing that it has read outlives it. */
export class Api {
  readonly cache = new QueryClient({
    defaultOptions: {
      queries: {
        networkMode: "always",
        staleTime: 30_000,
        gcTime: 60_000,
        retry: (failures, error) => failures < 2 && isTransient(error),
        retryDelay: (failures) => 400 * 2 ** failures,
      },
      // A change is never queued for later: by then nobody would be watching.
      mutations: { networkMode: "always" },
    },
  });
  readonly refresher = new Refresher(this.cache);
  /** The tenant's revision before any screen read anything. */
  firstRevision: number | undefined;

  constructor(
    readonly credential: Credential,
    readonly tenant: string,
  ) {}

  async send<Result, Variables>(
    operation: Operation<Result, Variables>,
    variables: NoInfer<Variables>,
    signal?: AbortSignal,
  ): Promise<Result> {
    const attempt = () => request(operation, variables, { token: this.credential.token, tenant: this.tenant, signal });
    try {
      return await attempt().catch(async (error) => {
        if (hasCode(error, "UNAUTHENTICATED") && (await renew(this.credential))) return attempt();
        throw error;
      });
    } catch (error) {
      if (hasCode(error, "UNAUTHENTICATED")) expire(this.credential, messageOf(error));
      throw error;
    }
  }

  /** Runs a mutation whose field has the alias `result`. When it returns, the screen shows the change. */
  async write<Payload extends object, Variables extends object>(
    operation: Operation<{ result: Payload | null }, Variables>,
    variables: NoInfer<Variables>,
  ): Promise<Payload> {
    const dryRun = "dryRun" in variables && variables.dryRun;
    const { result } = await this.send(operation, variables).catch((error) => {
      // Who gains and loses can be too much work in a very large tenant, where the change itself is not.
      if (dryRun && error instanceof ApiError && error.limit === "max-work")
        return this.send(operation, { ...variables, withoutImpact: true });
      throw error;
    });
    if (!result) throw new ApiError("INTERNAL", "The server gave no result. Reload to see whether it was saved.");
    if (!dryRun) {
      const { change } = result as { change?: SavedFragment };
      await this.refresher.refresh(change?.summary.map((count) => count.kind));
    }
    return result;
  }
}

export const ApiContext = createContext<Api | null>(null);

export function useApi(): Api {
  const api = useContext(ApiContext);
  if (!api) throw new Error("useApi needs a session");
  return api;
}
