// What the teams behind the templates do most, each checked as the person whom it affects.
import type { Page } from "@playwright/test";
import type { Tenant } from "./harness/tenant";
import {
  button,
  checkbox,
  confirm,
  expect,
  field,
  heading,
  link,
  messages,
  pick,
  region,
  row,
  test,
} from "./harness/test";

/** Opens a second tab as `user`, and returns their list of permissions, which stays open and live. */
async function watchAs(page: Page, tenant: Tenant, user: string) {
  const theirs = await page.context().newPage();
  await tenant.open(theirs, user, "/me");
  const list = region(theirs, "Every permission");
  await expect(list.getByRole("table")).toBeVisible();
  return list;
}

test("bids: lock down deletion", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  await bids.tick("ESTIMATOR", { add: ["delete_bid"] });
  const estimator = await watchAs(page, bids, "estimator");
  await expect(estimator).toContainText("Delete bids");

  await bids.open(page, "admin");
  await checkbox(page, "Delete bids for Estimator").uncheck();

  await expect(estimator).not.toContainText("Delete bids");
  expect(await bids.reason("estimator", "delete_bid")).toBe("NOT_GRANTED");
  expect(await bids.reason("admin", "delete_bid")).toBe("ADMIN");
});

test("bids: a read-only project manager", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  await bids.tick("PM", { add: ["create_bid", "edit_bid"] });
  const pm = await watchAs(page, bids, "pm");
  await expect(region(pm.page(), "Sidebar")).toContainText("New bid");

  await bids.open(page, "admin");
  await checkbox(page, "Create bids for Project manager").uncheck();
  await checkbox(page, "Edit bids for Project manager").uncheck();

  await expect(pm).not.toContainText(/Create bids|Edit bids/);
  await expect(region(pm.page(), "Sidebar").getByRole("listitem")).toHaveText(["All bids", "Price list"]);
  expect(await bids.reason("pm", "edit_bid")).toBe("NOT_GRANTED");
  expect(await bids.reason("pm", "view_all_bids")).toBe("ROLE");
});

test("bids: allow sharing", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  const ops = await watchAs(page, bids, "ops");
  await expect(ops).not.toContainText("Share bids");

  await bids.open(page, "admin");
  await checkbox(page, "Share bids for Operations").check();

  await expect(row(ops, "Share bids")).toContainText("Inherited");
  expect(await bids.reason("ops", "share_bid")).toBe("ROLE");
  expect(await bids.reason("accounting", "share_bid")).toBe("NOT_GRANTED");
});

test("assets: build a maintenance technician, and give it to someone", async ({ page, copyOf }) => {
  const assets = await copyOf("assets");
  await assets.open(page, "admin", "/roles");
  await link(page, "New role").click();
  await field(page, "Name").fill("Maintenance technician");
  await pick(page, "Includes", "Common reads");
  await page.getByRole("button", { name: /^Maintenance/ }).click();
  for (const name of ["View work orders", "Edit work orders", "Close work orders", "Report faults"])
    await checkbox(page, name).check();
  await field(page, "Records for Edit work orders").selectOption("OWN");
  await expect(page.getByText("Selected 4 / 156 and 13 inherited")).toBeVisible();
  await button(page, "Review and save").click();
  await expect(page.getByRole("dialog")).toContainText("1 role added, 4 ticks added");
  await confirm(page, "Create role");

  await expect(heading(page)).toHaveText("Maintenance technician");
  await button(page, "Add member").click();
  await pick(page, "Person", "Mei Lin");
  await confirm(page, "Assign");
  await expect(region(page, "Members")).toContainText("Mei Lin");
  const reasons = ["work-order.close", "work-order.update", "work-order.assign"].map((key) =>
    assets.reason("technician", key),
  );
  expect(await Promise.all(reasons)).toEqual(["ROLE", "NOT_OWNER", "NOT_GRANTED"]);
});

test("a grant that ends next month, in the viewer's time zone", async ({ page, copyOf }) => {
  const backoffice = await copyOf("backoffice");
  const now = new Date();
  const end = new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + 1, 15, 9)); // 18:00 in Tokyo
  const day = end.toISOString().slice(0, 10);

  await backoffice.open(page, "admin", "/person?id=csr");
  await button(page, "Grant or deny").click();
  await pick(page, "Permission", "Give discounts");
  await field(page, "Ends").fill(`${day}T18:00`);
  await field(page, "Reason").fill("Covers for Karl");
  await confirm(page, "Save");

  await expect(row(region(page, "Direct permissions"), "Give discounts")).toContainText(
    /Covers for Karl.*Until 15 .*18:00/,
  );
  await expect(row(region(page, "Every permission"), "Give discounts")).toContainText("Exception");
  await expect(region(page, "Sidebar")).toContainText("Discounts");
  const at = (offset: number) =>
    backoffice.reason("csr", "orders.discount", { at: new Date(end.getTime() + offset).toISOString() });
  expect([await at(-1), await at(0)]).toEqual(["GRANT", "NOT_GRANTED"]);

  await row(region(page, "Every permission"), "Give discounts").getByRole("link").click();
  await expect(page.getByRole("heading", { name: "Yes: Carla Ruiz has “Give discounts”" })).toBeVisible();
  await field(page, "Date").fill(`${day}T18:00`);
  await expect(page.getByRole("heading", { name: /^No: Carla Ruiz will not have/ })).toBeVisible();
});

test("a level-2 manager is refused what is above them, and what is for themselves", async ({ page, copyOf }) => {
  const backoffice = await copyOf("backoffice");
  await backoffice.tick("kae", {
    add: ["grantbook.roles.update", "grantbook.scopes.manage"],
    remove: ["orders.discount"],
  });
  await backoffice.open(page, "kae");

  const above = checkbox(page, "Refund payments for Customer service representative");
  await expect(above).toBeDisabled();
  await expect(above).toHaveAccessibleDescription("Needs level 3. Yours is 2.");

  const own = checkbox(page, "Give discounts for Key account executive");
  await own.click();
  await expect(messages(page).getByRole("alert")).toContainText(/was not changed\. .*own access/);
  await expect(own).not.toBeChecked();

  // The page disables it. Typed in full, it reaches the server, which refuses it anyway.
  await backoffice.open(page, "kae", "/person?id=csr");
  await button(page, "Grant or deny").click();
  await page.getByRole("combobox", { name: "Permission" }).fill("billing.refund");
  await expect(page.getByRole("option", { name: /Refund payments Needs level 3/ })).toBeDisabled();
  await page.keyboard.press("Tab");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("level 3");
  await expect(button(page, "Save")).toBeDisabled();
  expect(await backoffice.reason("csr", "billing.refund")).toBe("NOT_GRANTED");

  // The tick was attempted. The grant was only previewed.
  await backoffice.open(page, "admin", "/audit/refused");
  await expect(row(page, "Karl Lindqvist")).toHaveCount(1);
});
