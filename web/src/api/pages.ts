import { useState } from "react";
import type { PageFragment } from "./generated";

export const pageSize = 50;

/** Where a list is, and how to move in it. */
export interface Paging {
  /** How many rows come before this page. */
  offset: number;
  total?: number;
  shown: number;
  previous?: () => void;
  next?: () => void;
}

export interface Connection<Node> {
  nodes: Node[];
  pageInfo: PageFragment;
  totalCount?: number;
}

/** Walks a connection one page at a time, and starts over when `filter` changes. */
export function useCursor(filter: unknown = null) {
  const [cursors, setCursors] = useStateFor<string[]>(filter, []);
  return {
    after: cursors.at(-1),
    paging({ nodes, pageInfo: { hasNextPage, endCursor }, totalCount }: Connection<unknown>): Paging {
      // While the next page loads, the one on screen still offers the cursor that was just taken.
      const forward = (cursor: string) => cursor !== cursors.at(-1) && setCursors([...cursors, cursor]);
      return {
        offset: cursors.length * pageSize,
        total: totalCount,
        shown: nodes.length,
        previous: cursors.length > 0 ? () => setCursors(cursors.slice(0, -1)) : undefined,
        next: hasNextPage && endCursor ? () => forward(endCursor) : undefined,
      };
    },
  };
}

/** Cuts one page from a list that is held whole, and starts over when `filter` changes. */
export function useSlice<Item>(items: readonly Item[], filter: unknown = null, size = pageSize): [Item[], Paging] {
  const [wanted, setPage] = useStateFor(filter, 0);
  const page = Math.max(0, Math.min(wanted, Math.ceil(items.length / size) - 1));
  const offset = page * size;
  const slice = items.slice(offset, offset + size);
  const previous = page > 0 ? () => setPage(page - 1) : undefined;
  const next = offset + size < items.length ? () => setPage(page + 1) : undefined;
  return [slice, { offset, total: items.length, shown: slice.length, previous, next }];
}

/** Yields every node of a connection, for an export. */
export async function* everyNode<Node>(read: (after?: string) => Promise<Connection<Node> | null | undefined>) {
  let after: string | undefined;
  do {
    const page = await read(after);
    if (!page) throw new Error("Part of the list could not be read, so nothing was exported.");
    yield* page.nodes;
    after = (page.pageInfo.hasNextPage && page.pageInfo.endCursor) || undefined;
  } while (after);
}

function useStateFor<Value>(filter: unknown, initial: Value): [Value, (value: Value) => void] {
  const key = JSON.stringify(filter);
  const [state, setState] = useState({ key, value: initial });
  if (state.key !== key) setState({ key, value: initial });
  return [state.key === key ? state.value : initial, (value) => setState({ key, value })];
}
