// Every screen and dialog: light and dark, on a desktop and a phone. With SCREENSHOTS=DIR, each is saved there.

import type { Page } from "@playwright/test";
import axe from "axe-core";
import screens from "../src/routing/screens.json" with { type: "json" };
import { Tenant } from "./harness/tenant";
import { button, checkbox, expect, field, heading, pick, test } from "./harness/test";

declare global {
  interface Window {
    axe: typeof axe;
  }
}

interface Stop {
  name: string;
  path: string;
  /** Text that shows once the screen is ready. */
  shows: string;
  prepare?: (page: Page) => Promise<unknown>;
}

const click = (name: string) => (page: Page) => button(page, name).click();

/** The stops of each tour, by who takes it: a demo tenant's user, the operator, or nobody. */
const tours: Record<string, Stop[]> = {
  nobody: [
    { name: "sign-in", path: "/", shows: "Enter as the operator" },
    { name: "sign-in-failed", path: "/signin/callback?error=access_denied", shows: "Start again" },
  ],
  "bids admin": [
    { name: "matrix", path: "/matrix", shows: "Remove a bid for good." },
    {
      name: "matrix-dangerous",
      path: "/matrix",
      shows: "Evan Brooks",
      prepare: (page) => checkbox(page, "Delete bids for Estimator").click(),
    },
    { name: "people", path: "/people", shows: "Priya Nair" },
    {
      name: "person-assign",
      path: "/person?id=ops",
      shows: "This affects 1 person",
      async prepare(page) {
        await button(page, "Assign role").click();
        await pick(page, "Role", "Estimator");
      },
    },
    { name: "person-add", path: "/people", shows: "User id", prepare: click("Add person") },
    { name: "tokens", path: "/tokens", shows: "CRM nightly sync" },
    { name: "token-add", path: "/tokens", shows: "End after", prepare: click("New token") },
    { name: "files", path: "/import-export", shows: "Show the plan" },
    { name: "not-found", path: "/nowhere", shows: "Nothing is at this address" },
  ],
  "assets admin": [
    { name: "matrix-assets", path: "/matrix?search=check-out", shows: "View check-outs" },
    { name: "roles", path: "/roles", shows: "1 person" },
    { name: "role", path: "/role?key=asset-custodian", shows: "Colin Reid" },
    {
      name: "role-new",
      path: "/roles/new",
      shows: "Separation rule",
      async prepare(page) {
        await field(page, "Name").fill("Transfer clerk");
        await field(page, "Search by name or key").fill("asset-transfer");
        await checkbox(page, "Create transfers").check();
        await checkbox(page, "Approve transfers").check();
      },
    },
    { name: "review", path: "/review", shows: "Mateo Vargas" },
    { name: "separation", path: "/catalog/separation", shows: "Nobody does." },
  ],
  "backoffice admin": [
    { name: "person", path: "/person?id=senior-csr", shows: "Direct deny" },
    {
      name: "person-grant",
      path: "/person?id=senior-csr",
      shows: "This affects 1 person",
      async prepare(page) {
        await button(page, "Grant or deny").click();
        await pick(page, "Permission", "Refund payments");
        await expect(page.getByText("This permission is dangerous")).toBeVisible();
      },
    },
    { name: "who", path: "/who?permission=reports.sales", shows: "Direct grant" },
    {
      name: "audit",
      path: "/audit",
      shows: "Revision 2",
      prepare: (page) => page.getByRole("button", { name: /Applied a policy file/ }).click(),
    },
    { name: "refusals", path: "/audit/refused", shows: "Escalation" },
    { name: "catalog", path: "/catalog?module=billing", shows: "billing.refund" },
    {
      name: "catalog-edit",
      path: "/catalog?module=billing",
      shows: "Sidebar path",
      prepare: click("Edit Refund payments"),
    },
    {
      name: "catalog-edit-plan",
      path: "/catalog?module=billing",
      shows: "Nobody's access changes.",
      async prepare(page) {
        await button(page, "Edit Issue invoices").click();
        await checkbox(page, "Dangerous").click();
      },
    },
    { name: "modules", path: "/catalog/modules", shows: "Built in" },
  ],
  "construction admin": [
    {
      name: "why",
      path: "/why?user=project-manager&permission=drawings.view&scope=phase:apollo-foundations",
      shows: "Which includes",
    },
    { name: "scopes", path: "/scopes?key=project:depot", shows: "Punch list" },
  ],
  "construction project-manager": [
    { name: "me", path: "/me?scope=project:apollo", shows: "Why?" },
    { name: "staffing", path: "/staffing?scope=project:apollo", shows: "No end date" },
    {
      name: "staffing-add",
      path: "/staffing",
      shows: "Runs a project",
      prepare: async (page) => {
        await button(page, "Add someone").click();
        await page.getByRole("combobox", { name: "Role" }).click();
      },
    },
    { name: "not-allowed", path: "/tokens", shows: "Your access does not include this page" },
  ],
  operator: [
    { name: "tenants", path: "/tenants?search=o", shows: "backoffice" },
    { name: "tenant-add", path: "/tenants?search=o", shows: "Construction estimating", prepare: click("New tenant") },
    { name: "backend-tokens", path: "/backend-tokens", shows: "New token" },
    { name: "backend-token-add", path: "/backend-tokens", shows: "Built-in permissions", prepare: click("New token") },
  ],
};

const desktop = { width: 1360, height: 860 };
const phone = { width: 375, height: 740 };

/** Each look is checked for what it changes: the theme changes only colours, and the width only layout. */
const looks = [
  { name: "desktop-light", size: desktop, colorScheme: "light", rules: undefined },
  { name: "desktop-dark", size: desktop, colorScheme: "dark", rules: ["color-contrast", "link-in-text-block"] },
  { name: "phone-dark", size: phone, colorScheme: "dark", rules: [] },
  { name: "phone-light", size: phone, colorScheme: "light", rules: undefined },
] as const;

async function inspect(page: Page, name: string) {
  await page.evaluate(axe.source);
  const folder = process.env.SCREENSHOTS;
  for (const look of looks.filter(({ rules }) => folder || rules?.length !== 0)) {
    await page.setViewportSize(look.size);
    await page.emulateMedia({ colorScheme: look.colorScheme });
    await expect(page.locator("[aria-busy=true], [data-look=loading]")).toHaveCount(0);
    await page.locator(".plan").evaluateAll(([plan]) => plan?.scrollIntoView());
    if (folder) await page.screenshot({ path: `${folder}/${name}-${look.name}.png` });
    if (look.rules?.length === 0) continue;

    const options: axe.RunOptions = { resultTypes: ["violations"], ...(look.rules && { runOnly: [...look.rules] }) };
    const violations = await page.evaluate(async (options) => (await window.axe.run(options)).violations, options);
    const found = violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`));
    expect.soft(found, `axe on ${name}, ${look.name}`).toEqual([]);
    const tooWide = await page
      .locator("html, main, dialog")
      .evaluateAll((all) => all.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.tagName));
    expect.soft(tooWide, `sideways scrolling on ${name}, ${look.name}`).toEqual([]);
  }
  await page.setViewportSize(desktop);
}

for (const [who, stops] of Object.entries(tours)) {
  test(`the screens of ${who} are accessible, and fit a phone`, async ({ page, server }) => {
    test.slow();
    const [slug = "", user] = who.split(" ");
    if (user) await new Tenant(server, slug).open(page, user);
    else await page.goto(who === "operator" ? `${server.url}/#token=${server.operatorToken}` : server.url);
    await expect(heading(page)).toBeVisible();
    for (const { name, path, shows, prepare } of stops) {
      await test.step(name, async () => {
        page.once("dialog", (leaving) => leaving.accept().catch(() => undefined));
        await page.goto(server.url + path);
        await prepare?.(page);
        await expect(page.locator("main").getByText(shows).first()).toBeVisible();
        await inspect(page, name);
      });
    }
  });
}

test("the tours pass every address", () => {
  const visited = Object.values(tours).flatMap((stops) => stops.map(({ path }) => path.split("?")[0]));
  expect(Object.values(screens).filter((path) => !visited.includes(path))).toEqual([]);
});
