import { button, confirm, expect, field, heading, link, pick, region, row, test } from "./harness/test";

test("people are found by search and by each filter", async ({ page, copyOf }) => {
  await (await copyOf("bids")).open(page, "admin", "/people");
  const names = page.getByRole("table").getByRole("link");
  await field(page, "Office").selectOption("Boulder");
  await expect(names).toHaveText(["Agnes Kowalski", "Isaac Chen", "Priya Nair"]);
  await pick(page, "Role", "Project manager");
  await expect(names).toHaveText(["Isaac Chen", "Priya Nair"]);
  await field(page, "Search people").fill("priya@");
  await expect(names).toHaveText(["Priya Nair"]);
  await field(page, "Department").selectOption("Finance");
  await expect(page.getByText("Nobody matches")).toBeVisible();
});

test("a person is added, given a role at a scope, denied something, deactivated and deleted", async ({
  page,
  copyOf,
}) => {
  const site = await copyOf("construction");
  const id = "auth0|../zoë?x=1#007";
  const reason = (permission: string) => site.reason(id, permission, { scope: "phase:apollo-foundations" });
  await site.open(page, "admin", "/people");
  await button(page, "Add person").click();
  await field(page, "Name").fill("Zoë Adams");
  await field(page, "User id").fill(id);
  await confirm(page, "Add person");
  await page.reload();
  await expect(heading(page)).toHaveText("Zoë Adams");

  // A scope that was mistyped is refused. It must never be read as "everywhere".
  await button(page, "Assign role").click();
  await pick(page, "Role", "Superintendent");
  await page.getByRole("dialog").getByRole("combobox", { name: "Scope" }).fill("project:apolo");
  await page.keyboard.press("Tab");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("project:apollo");
  await expect(button(page, "Assign")).toBeDisabled();
  await pick(page.getByRole("dialog"), "Scope", "Apollo Tower");
  await button(page, "1 week").click();
  await confirm(page, "Assign");
  await expect(row(region(page, "Roles"), "Superintendent")).toContainText(/Apollo Tower\s*Until/);
  expect(await reason("drawings.upload")).toBe("ROLE");
  expect(await site.reason(id, "drawings.upload")).toBe("NOT_GRANTED");

  await button(page, "Grant or deny").click();
  await page.getByRole("radio", { name: /^Deny/ }).check();
  await pick(page, "Permission", "View drawings");
  await confirm(page, "Save");
  await button(page, "Apollo Tower").click();
  await expect(row(region(page, "Every permission"), "View drawings")).toContainText("Revoked");
  expect(await reason("drawings.view")).toBe("DENIED");
  await button(page, "Remove View drawings").click();
  await confirm(page, "Remove");
  expect(await reason("drawings.view")).toBe("ROLE");

  await button(page, "Deactivate").click();
  await confirm(page, "Deactivate");
  await expect(reason("drawings.view")).rejects.toThrow("FORBIDDEN");
  await button(page, "Delete").click();
  await confirm(page, "Delete person");
  await expect(link(page, "Peter Mwangi")).toBeVisible();
  await expect(link(page, "Zoë Adams")).toHaveCount(0);
  await site.open(page, "admin", `/person?id=${encodeURIComponent(id)}`);
  await expect(page.getByText("There is no such person")).toBeVisible();
});

test("the last admin is told why they cannot go", async ({ page, copyOf }) => {
  await (await copyOf("bids")).open(page, "admin", "/person?id=admin");
  await button(page, "Deactivate").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText(/admin/i);
  await expect(button(page.getByRole("dialog"), "Deactivate")).toBeDisabled();
});

test("a project's manager staffs that project, and sees little else", async ({ page, copyOf }) => {
  const site = await copyOf("construction");
  await site.open(page, "riverside-manager");
  await expect(heading(page)).toHaveText("My access");
  await expect(page.getByRole("navigation", { name: "Main" }).getByRole("link")).toHaveText([
    "Staffing",
    "My access",
    "Why?",
  ]);

  await link(page, "Staffing").click();
  await button(page, "Add someone").click();
  await pick(page, "Person", "Noah Fischer");
  await pick(page, "Role", "Field worker");
  await confirm(page, "Assign");
  await expect(row(page, "Noah Fischer")).toContainText("Field worker");
  expect(await site.reason("new-hire", "drawings.view", { scope: "project:riverside" })).toBe("ROLE");

  await button(page, "Remove Field worker at project:riverside from Noah Fischer").click();
  await confirm(page, "Remove role");
  expect(await site.reason("new-hire", "drawings.view", { scope: "project:riverside" })).toBe("NOT_GRANTED");
});

test("the console follows the viewer's own access as it comes and goes", async ({ page, copyOf }) => {
  const site = await copyOf("construction");
  await site.open(page, "new-hire");
  await expect(page.getByText("No permissions here")).toBeVisible();

  // Roles alone, without the catalog: the matrix has keys for names, and is read-only.
  await site.apply({ users: [{ id: "new-hire", grants: ["grantbook.roles.read"] }] });
  await link(page, "Matrix").click();
  const box = page.getByRole("checkbox", { name: "drawings.view for Field worker" });
  await expect(box).toBeChecked();
  await expect(box).toBeDisabled();

  await site.apply({ users: [{ id: "new-hire", denies: ["grantbook.roles.read"] }] });
  await expect(page.getByText("Your access does not include this page")).toBeVisible();
  await site.apply({ users: [{ id: "new-hire", active: false }] });
  await expect(heading(page)).toHaveText("You cannot enter");
});
