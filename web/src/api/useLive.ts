import { createClient } from "graphql-ws";
import { useEffect, useState } from "react";
import { type Api, useApi } from "./client";
import {
  ChangesDocument,
  type ChangesSubscription,
  MyAccessChangesDocument,
  type MyAccessChangesSubscription,
} from "./generated";

/** What to follow: every change in the tenant, or only those to the caller's own access. */
export type Stream = "changes" | "myAccess";

/** Whether the screen is being kept current, or why not. */
export type Liveness = "live" | "interrupted" | "tooManyStreams";

/** Keeps the screen current. */
export function useLive(stream: Stream | undefined): Liveness {
  const api = useApi();
  const [liveness, setLiveness] = useState<Liveness>("live");
  useEffect(() => (stream ? follow(api, stream, setLiveness) : undefined), [api, stream]);
  return stream ? liveness : "live";
}

// The limit on streams closes a socket that is one too many, and refuses a subscription that is.
function isStreamLimit(failure: unknown): boolean {
  if (failure instanceof CloseEvent) return /^LIMIT.* websockets/.test(failure.reason);
  return Array.isArray(failure) && failure.some((error) => /-streams$/.test(error?.extensions?.limit));
}

// A websocket, for a browser opens only six HTTP/1.1 connections to a server, and each tab would keep one.
function follow(api: Api, stream: Stream, setLiveness: (liveness: Liveness) => void): () => void {
  const client = createClient({
    url: `${window.location.origin.replace(/^http/, "ws")}/graphql`,
    connectionParams: () => ({
      Authorization: `Bearer ${api.credential.token}`,
      ...(api.tenant && { "X-Tenant": api.tenant }),
    }),
    retryAttempts: 0,
  });
  const query = (stream === "changes" ? ChangesDocument : MyAccessChangesDocument).toString();
  let stopped = false;
  let justOpened = true;

  async function run() {
    for (let failures = 0; !stopped; failures++) {
      let limited = false;
      try {
        for await (const { data, errors } of client.iterate<Partial<ChangesSubscription & MyAccessChangesSubscription>>(
          { query },
        )) {
          if (errors) break;
          failures = 0;
          setLiveness("live");
          const nothingMissed = justOpened && (data?.changes ?? data?.myAccess)?.revision === api.firstRevision;
          justOpened = false;
          // A stream's first notice names no kinds: anything may have changed before it began.
          const kinds = data?.changes?.kinds;
          if (!nothingMissed) void api.refresher.refresh(kinds?.length ? kinds : undefined);
        }
      } catch (failure) {
        // Any other reason is for the queries below to find out and show.
        limited = isStreamLimit(failure);
      }
      if (stopped) return;
      justOpened = false;
      if (limited) setLiveness("tooManyStreams");
      else setLiveness(failures === 0 ? "live" : "interrupted");
      await api.refresher.refresh([]);
      await new Promise((resume) => setTimeout(resume, Math.min(500 * 2 ** failures, 15_000)));
    }
  }
  void run();

  return () => {
    stopped = true;
    Promise.resolve(client.dispose()).catch(() => undefined);
  };
}
