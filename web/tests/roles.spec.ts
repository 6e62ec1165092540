import { button, checkbox, confirm, expect, field, heading, link, pick, region, test } from "./harness/test";

test("the designer guards unsaved changes, and keeps what another admin did meanwhile", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  await bids.open(page, "admin", "/roles");
  await link(page, "Operations").click();
  await checkbox(page, "Edit bids").check();
  await checkbox(page, "View pricing").uncheck();
  await expect(region(page, "Unsaved changes")).toContainText("2 unsaved changes");

  await link(page, "People").click();
  await confirm(page, "Keep editing");
  await page.evaluate(() => history.back());
  await confirm(page, "Keep editing");
  await expect(heading(page)).toHaveText("Operations");

  await bids.tick("OPS", { add: ["share_bid"] });
  await expect(checkbox(page, "Share bids")).toBeChecked();
  await button(page, "Review and save").click();
  await expect(page.getByRole("list", { name: "Affected people" })).toHaveText(
    /Omar Haddad\s*Gains\s*Edit bids\s*Loses\s*View pricing/,
  );
  await confirm(page, "Save role");
  await expect(region(page, "Unsaved changes")).toHaveCount(0);
  const reasons = ["edit_bid", "share_bid", "view_pricing"].map((key) => bids.reason("ops", key));
  expect(await Promise.all(reasons)).toEqual(["ROLE", "ROLE", "NOT_GRANTED"]);

  await field(page, "Name").fill("Never saved");
  await button(page, "Delete role").click();
  await expect(page.getByRole("dialog")).toContainText("2 assignments removed");
  await confirm(page, "Delete role");
  await expect(heading(page)).toHaveText("Roles");
  expect(await bids.reason("ops", "edit_bid")).toBe("NOT_GRANTED");
});

test("copying a role and selecting a module count up, and a separation rule warns", async ({ page, copyOf }) => {
  const assets = await copyOf("assets");
  await assets.open(page, "admin", "/roles/new");
  await checkbox(page, "Select all in Maintenance").click();
  await expect(page.getByText("Selected 16 / 156")).toBeVisible();
  await checkbox(page, "Select all in Maintenance").click();
  await expect(page.getByText("Selected 0 / 156")).toBeVisible();

  await pick(page, "Copy from another role", "Transfer requester");
  await expect(button(page, "Remove Common reads")).toBeVisible();
  await field(page, "Search by name or key").fill("asset-transfer.");
  await expect(checkbox(page, "Create transfers")).toBeChecked();
  await expect(page.getByText("Separation rule")).toHaveCount(0);
  await checkbox(page, "Approve transfers").check();
  await expect(page.getByText("Separation rule “Nobody both creates and approves a transfer”")).toBeVisible();

  await link(page, "Matrix").click();
  await confirm(page, "Discard and leave");
  await expect(heading(page)).toHaveText("Permission matrix");
});

test("the separation warning follows implications, as the server does", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  await bids.apply({
    permissions: [
      { key: "pay.request", name: "Request payments" },
      { key: "pay.approve", name: "Approve payments" },
      { key: "pay.manage", name: "Manage payments", implies: ["pay.approve"] },
      { key: "pay.lead", name: "Lead payments", implies: ["pay.manage"] },
    ],
    roles: [{ key: "lead", name: "Payments lead", permissions: ["pay.lead"] }],
  });
  await bids.asOperator(`mutation {
    createSeparationRule(input: { name: "Four eyes", permissions: ["pay.request", "pay.approve"] }) { change { revision } }
  }`);
  const warning = page.getByRole("status").filter({ hasText: "Separation rule “Four eyes”" });
  async function serverWarns(times: number) {
    await button(page, "Review and save").click();
    await expect(page.getByRole("dialog")).toContainText("1 role added");
    await expect(page.getByRole("dialog").getByText("Separation rule “Four eyes”")).toHaveCount(times);
    await confirm(page, "Cancel");
  }
  await bids.open(page, "admin", "/roles/new");
  await field(page, "Name").fill("Clerk");
  await field(page, "Search by name or key").fill("pay.");
  await checkbox(page, "Request payments").check();
  await checkbox(page, "Lead payments").check();
  await expect(warning).toContainText("“Approve payments” comes with “Lead payments”.");
  await serverWarns(1);
  await checkbox(page, "Lead payments").uncheck();
  await expect(warning).toHaveCount(0);
  await pick(page, "Includes", "Payments lead");
  await expect(warning).toBeVisible();

  // An inactive permission breaks the chain.
  await bids.asOperator(
    'mutation { updatePermission(input: { key: "pay.manage", active: false }) { change { revision } } }',
  );
  await expect(warning).toHaveCount(0);
  await serverWarns(0);
});

test("selecting a module leaves out what is above the viewer's level", async ({ page, copyOf }) => {
  const backoffice = await copyOf("backoffice");
  await backoffice.tick("kae", { add: ["grantbook.roles.create"] });
  await backoffice.open(page, "kae", "/roles/new");
  await checkbox(page, "Select all in Billing").click();
  await expect(page.getByText("Left out: 2 permissions above your level.")).toBeVisible();
  await expect(checkbox(page, "Issue invoices")).toBeChecked();
  await expect(checkbox(page, "Refund payments")).toBeDisabled();
});
