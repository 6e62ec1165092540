import { Menu, X } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { Outlet, useLocation } from "react-router";
import { type Stream, useLive } from "../api/useLive";
import { useViewer, type Viewer } from "../session/viewer";
import { IconButton } from "../ui/IconButton";
import { Notice } from "../ui/Notice";
import { Toasts } from "../ui/Toasts";
import { Account } from "./Account";
import { Brand } from "./Brand";
import { Navigation } from "./Navigation";
import { PlaygroundLink } from "./PlaygroundLink";

function streamFor(viewer: Viewer): Stream | undefined {
  if (viewer.can("roles.read")) return "changes";
  return viewer.userId === undefined ? undefined : "myAccess";
}

export function Shell() {
  const viewer = useViewer();
  const live = useLive(streamFor(viewer));
  const [menuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const { pathname } = useLocation();
  const shown = useRef(pathname);

  // As a page load would: start at the top, with the keyboard in the new content.
  useEffect(() => {
    if (shown.current === pathname) return;
    main.current?.scrollTo(0, 0);
    if (shown.current !== "/") main.current?.focus();
    shown.current = pathname;
  }, [pathname]);

  return (
    <Toasts>
      <div className="shell" data-menu-open={menuOpen}>
        <header className="sidebar">
          <button type="button" className="skip button primary" onClick={() => main.current?.focus()}>
            Skip to the content
          </button>
          <div className="sidebar-top">
            <Brand />
            <IconButton
              icon={menuOpen ? X : Menu}
              label="Menu"
              aria-expanded={menuOpen}
              onClick={() => setMenuOpen(!menuOpen)}
            />
          </div>
          {viewer.tenant && (
            <p className="sidebar-tenant" title={viewer.tenant.name}>
              <small>Tenant</small> <strong>{viewer.tenant.name}</strong>
            </p>
          )}
          <Navigation onChoose={() => setMenuOpen(false)} />
          <PlaygroundLink />
          <Account />
        </header>
        <main ref={main} tabIndex={-1}>
          {live === "tooManyStreams" && (
            <Notice tone="warning">
              Too many pages are open for this one to update by itself, so it may be out of date. Close some tabs.
            </Notice>
          )}
          {live === "interrupted" && (
            <Notice tone="warning">Live updates are interrupted, so this page may be out of date. Reconnecting…</Notice>
          )}
          {viewer.tenant?.suspended && (
            <Notice tone="warning">This tenant is suspended. Only the operator can enter it.</Notice>
          )}
          <Outlet />
        </main>
      </div>
    </Toasts>
  );
}
