import { type Client, createClient } from "graphql-ws/client";
import { type AccessFields, accessFields } from "./access.js";
import { asError, fromReport, type GrantbookError, type ReportedError } from "./error.js";
import { type ClientOptions, endpointOf, timeoutOf } from "./http.js";

/** The options of a live connection. */
export interface SocketOptions extends ClientOptions {
  /** A WebSocket class, where there is no global one: in Node 20, that of the package `ws`. */
  readonly webSocket?: unknown;
  /** How often to check that a quiet connection is still there. The default is 15,000. */
  readonly keepAliveMs?: number | undefined;
}

/** What a {@link Socket} reports. After `end` it reports nothing. */
export interface SocketEvents {
  access(scope: string, fields: AccessFields): void;
  /** The server follows no more scopes on this connection. The others go on. */
  limit(scope: string, error: GrantbookError): void;
  end(error: GrantbookError): void;
}

const query = `subscription MyAccess($scope: String) { myAccess(scope: $scope) { ${accessFields} } }`;

/**
 * One websocket with one token, following any number of scopes. It does not reconnect.
 *
 * Server-sent events would take a connection for each scope and tab, of the six that a browser allows over HTTP/1.1.
 */
export class Socket {
  readonly #client: Client;
  readonly #events: SocketEvents;
  readonly #streams = new Map<string, () => void>();
  #connection: WebSocket | undefined;
  #deadline: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  /** Throws where there is no WebSocket. */
  constructor(options: SocketOptions, token: string, events: SocketEvents) {
    let pinged = false;
    const expectReply = () => {
      this.#deadline ??= setTimeout(() => this.#end(new Error("The connection fell silent.")), timeoutOf(options));
    };
    const Base = (options.webSocket ?? globalThis.WebSocket) as typeof WebSocket | undefined;
    if (!Base) {
      throw new Error("There is no global WebSocket. Pass a class as `webSocket` to get live updates.");
    }
    // The library has no safe way to give up a connection that is still opening, so this keeps hold of it.
    const keep = (connection: WebSocket) => {
      this.#connection = connection;
    };
    class Kept extends Base {
      constructor(url: string, protocol: string) {
        super(url, protocol);
        keep(this);
      }
    }
    this.#events = events;
    this.#client = createClient({
      url: endpointOf(options).href.replace(/^http/, "ws"),
      connectionParams: { Authorization: `Bearer ${token}`, ...(options.tenant && { "X-Tenant": options.tenant }) },
      webSocketImpl: Kept,
      lazy: false,
      retryAttempts: 0,
      keepAlive: options.keepAliveMs ?? 15_000,
      onNonLazyError: (cause) => this.#end(cause),
      on: {
        connecting: expectReply,
        ping: (received) => {
          if (!received) {
            pinged = true;
            expectReply();
          }
        },
        message: ({ type }) => {
          clearTimeout(this.#deadline);
          this.#deadline = undefined;
          // The library sends its next ping only after a pong, so nothing else may end the wait for one.
          pinged &&= type !== "pong";
          if (pinged) {
            expectReply();
          }
        },
        closed: (cause) => this.#end(cause),
      },
    });
  }

  /** Starts following a scope. "" is no scope. */
  follow(scope: string): void {
    let following = true;
    const fail = (cause: unknown) => {
      if (!following || this.#closed) {
        return;
      }
      const error = explain(cause);
      if (error.code === "LIMIT") {
        following = false;
        this.#events.limit(scope, error);
      } else {
        this.#end(error);
      }
    };
    const stop = this.#client.subscribe<{ myAccess: AccessFields | null }>(
      { query, variables: { scope: scope || null } },
      {
        next: ({ data, errors }) => {
          if (errors?.length || !data?.myAccess) {
            fail(errors);
          } else if (following && !this.#closed) {
            this.#events.access(scope, data.myAccess);
          }
        },
        error: fail,
        complete: () => fail(new Error("The server ended the stream.")),
      },
    );
    this.#streams.set(scope, () => {
      following = false;
      stop();
    });
  }

  /** Stops following a scope. */
  unfollow(scope: string): void {
    this.#streams.get(scope)?.();
    this.#streams.delete(scope);
  }

  /** Closes the connection, without reporting it. */
  close(): void {
    if (this.#closed) {
      return;
    }
    this.#closed = true;
    clearTimeout(this.#deadline);
    // This only stops the library from connecting again. It fails when the connection never opened.
    Promise.resolve(this.#client.dispose()).catch(() => {});
    this.#connection?.close(1000);
  }

  #end(cause: unknown): void {
    if (!this.#closed) {
      this.close();
      this.#events.end(explain(cause));
    }
  }
}

/** Reads whatever ended a stream: GraphQL errors, a close event whose reason starts with a code, or a fault. */
function explain(cause: unknown): GrantbookError {
  if (Array.isArray(cause) && cause.length > 0) {
    return fromReport(cause[0] as ReportedError);
  }
  const { code, reason } = (cause ?? {}) as { code?: unknown; reason?: unknown };
  if (code === 4401 || code === 4403) {
    const [, named = "FORBIDDEN", message = "The connection was refused."] = /^([A-Z_]+): (.*)/.exec(`${reason}`) ?? [];
    return fromReport({ message, extensions: { code: named } });
  }
  return asError(cause);
}
