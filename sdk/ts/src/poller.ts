/** Fetches a set of scopes together: soon after one is added, and then at an interval, one fetch at a time. */
export class Poller {
  readonly #scopes = new Set<string>();
  readonly #intervalMs: number;
  readonly #fetch: (scopes: string[]) => Promise<void>;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #fetching = false;
  #added = false;

  /** `fetch` must not reject. */
  constructor(intervalMs: number, fetch: (scopes: string[]) => Promise<void>) {
    this.#intervalMs = intervalMs;
    this.#fetch = fetch;
  }

  /** Starts fetching a scope. */
  add(scope: string): void {
    this.#scopes.add(scope);
    this.#added = true;
    this.#schedule();
  }

  /** Stops fetching a scope. */
  remove(scope: string): void {
    this.#scopes.delete(scope);
  }

  /** Says whether a scope is being fetched. */
  has(scope: string): boolean {
    return this.#scopes.has(scope);
  }

  /** Stops fetching any. */
  stop(): void {
    this.#scopes.clear();
    this.#schedule();
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    if (this.#fetching || this.#scopes.size === 0) {
      return;
    }
    const poll = async () => {
      this.#fetching = true;
      this.#added = false;
      await this.#fetch([...this.#scopes]);
      this.#fetching = false;
      this.#schedule();
    };
    // Scopes come in a burst, as a page draws its rows, and the short wait gathers them.
    this.#timer = setTimeout(poll, this.#added ? 20 : this.#intervalMs);
  }
}
