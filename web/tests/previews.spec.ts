// The forms that show who gains and loses as they are filled in.
import type { Page } from "@playwright/test";
import { freeAddress, Server } from "./harness/server";
import { Tenant } from "./harness/tenant";
import { button, confirm, expect, field, pick, region, row, test } from "./harness/test";

const affected = (page: Page) => page.getByRole("list", { name: "Affected people" });

test("assigning a role, changing its dates and removing it each show their impact first", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  await bids.open(page, "admin", "/person?id=ops");
  await button(page, "Assign role").click();
  await pick(page, "Role", "Estimator");
  await expect(affected(page)).toHaveText(/Omar Haddad\s*Gains.*Create bids/);
  expect(await bids.reason("ops", "create_bid")).toBe("NOT_GRANTED");
  await field(page, "Reason").fill("Covers for Evan");
  await confirm(page, "Assign");
  expect(await bids.reason("ops", "create_bid")).toBe("ROLE");
  expect(await bids.asOperator("{ auditLog(first: 1) { nodes { reason } } }")).toEqual({
    auditLog: { nodes: [{ reason: "Covers for Evan" }] },
  });

  await button(page, "Change the dates of Estimator for Omar Haddad").click();
  await button(page, "1 week").click();
  await expect(affected(page)).toHaveText(/Omar Haddad\s*Loses.*Create bids/);
  await confirm(page, "Save");
  await expect(row(region(page, "Roles"), "Estimator")).toContainText("Until");

  await button(page, "Remove Estimator from Omar Haddad").click();
  await expect(affected(page)).toHaveText(/Omar Haddad\s*Loses.*Create bids/);
  await confirm(page, "Remove role");
  expect(await bids.reason("ops", "create_bid")).toBe("NOT_GRANTED");
});

test("a direct permission's preview follows the form, and clearing it shows one too", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  await bids.open(page, "admin", "/person?id=ops");
  await button(page, "Grant or deny").click();
  await pick(page, "Permission", "View pricing");
  await expect(page.getByText("Nobody's access changes.")).toBeVisible();
  await page.getByRole("radio", { name: /^Deny/ }).check();
  await expect(affected(page)).toHaveText(/Omar Haddad\s*Loses\s*View pricing$/);
  expect(await bids.reason("ops", "view_pricing")).toBe("ROLE");
  await confirm(page, "Save");
  expect(await bids.reason("ops", "view_pricing")).toBe("DENIED");

  await button(page, "Edit View pricing").click();
  await field(page, "Reason").fill("Under review");
  await page.keyboard.press("Enter");
  await expect(row(region(page, "Direct permissions"), "View pricing")).toContainText("Under review");

  await button(page, "Remove View pricing").click();
  await expect(affected(page)).toHaveText(/Omar Haddad\s*Gains\s*View pricing$/);
  await confirm(page, "Remove");
  expect(await bids.reason("ops", "view_pricing")).toBe("ROLE");
});

test("editing a permission shows who gains, and rewording it waits for nothing", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  await bids.apply({ permissions: [{ key: "visit", name: "Visit sites" }] });
  await bids.tick("OPS", { add: ["visit"] });
  await bids.open(page, "admin", "/catalog?search=visit");
  await button(page, "Edit Visit sites").click();
  await pick(page, "Implies", "Share bids");
  await expect(affected(page)).toHaveText(/Omar Haddad\s*Gains\s*Share bids/);
  expect(await bids.reason("ops", "share_bid")).toBe("NOT_GRANTED");
  await field(page, "Name").fill("Tour sites");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog")).toHaveCount(0);
  expect(await bids.reason("ops", "share_bid")).toBe("IMPLIED");

  await button(page, "Edit Tour sites").click();
  await field(page, "Name").fill("Inspect sites");
  await page.keyboard.press("Enter");
  await expect(button(page, "Edit Inspect sites")).toBeVisible();
});

test("a form saves nothing that it has not shown", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  const alert = page.getByRole("dialog").getByRole("alert");
  await bids.open(page, "admin", "/person?id=ops");
  await page.route("**/graphql", (route) =>
    route.request().postDataJSON().variables?.dryRun ? route.abort() : route.continue(),
  );
  await button(page, "Assign role").click();
  await pick(page, "Role", "Estimator");
  await expect(button(page, "Assign")).toBeDisabled();
  await expect(alert).toContainText("The server did not answer");
  await expect(button(page, "Assign")).toBeDisabled();
  await page.unroute("**/graphql");
  await button(page, "Try again").click();
  await expect(affected(page)).toContainText("Create bids");

  await bids.tick("ESTIMATOR", { remove: ["create_bid"] });
  await button(page, "Assign").click();
  await expect(alert).toContainText("Someone made another change");
  await expect(affected(page)).not.toContainText("Create bids");
  expect(await bids.reason("ops", "edit_bid")).toBe("NOT_GRANTED");
  await confirm(page, "Assign");
  expect(await bids.reason("ops", "edit_bid")).toBe("ROLE");
});

test("a change whose impact is too much work says so, and can still be made", async ({ page, origins }) => {
  const server = await new Server(await freeAddress(), "serve", ["--max-work=600000"]).start();
  try {
    origins.add(server.url);
    const site = await Tenant.create(server, "construction", { admin: "admin" });
    const roles = ["crew"];
    await site.apply({
      roles: [{ key: "crew", permissions: ["drawings.view"] }],
      scopes: [{ key: "tower", name: "Tower" }],
    });
    for (const batch of [0, 1, 2, 3, 4, 5])
      await site.apply({ users: Array.from({ length: 2000 }, (_, i) => ({ id: `u${batch}-${i}`, roles })) });
    await site.open(page, "admin", "/scopes");
    await page.getByRole("button", { name: "Tower", exact: true }).click();
    await page.getByRole("switch", { name: "Drawings at Tower" }).click();
    await expect(page.getByRole("dialog")).toContainText("reaches too many people");
    await page.getByRole("button", { name: "Switch off" }).click();
    await expect.poll(() => site.reason("u0-0", "drawings.view", { scope: "tower" })).toBe("MODULE_OFF");
  } finally {
    await server.remove();
  }
});
