import { button, confirm, downloaded, expect, field, heading, link, pick, region, row, test } from "./harness/test";

test("the catalog: a module, a permission, its active switch and a separation rule", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  const dialog = page.getByRole("dialog");
  await bids.open(page, "admin", "/catalog/modules");
  await button(page, "Add module").click();
  await field(page, "Name").fill("Site visits");
  await confirm(page, "Save");

  await link(page, "Permissions").click();
  await button(page, "Add permission").click();
  await field(page, "Name").fill("Book visits");
  await field(page, "Key").fill("visits.*");
  await field(dialog, "Module").selectOption("Site visits");
  await button(page, "Save").click();
  await expect(dialog.getByRole("alert")).toContainText("*");
  await field(page, "Key").fill("visits.book");
  await confirm(page, "Save");
  await expect(row(page, "Book visits")).toContainText(/Site visits.*by Alice Moreno/);
  await button(page, "Delete Book visits").click();
  await confirm(page, "Delete permission");
  expect(await bids.reason("admin", "visits.book")).toBe("UNKNOWN_PERMISSION");

  await page.getByRole("switch", { name: "Share bids is active" }).click();
  await expect(dialog).toContainText("Evan Brooks");
  await confirm(page, "Deactivate");
  expect(await bids.reason("estimator", "share_bid")).toBe("INACTIVE_PERMISSION");
  await link(page, "Matrix").click();
  await expect(page.getByRole("rowheader", { name: /Share bids/ })).toContainText("Inactive");

  await bids.open(page, "admin", "/catalog/separation");
  await button(page, "Add rule").click();
  await field(page, "Name").fill("Four eyes");
  await pick(page, "Permissions", "Create bids");
  await pick(page, "Permissions", "Change a bid's status");
  await confirm(page, "Save");
  await expect(region(page, "Who breaks a separation rule")).toContainText("Evan Brooks");
});

test("scopes: add one to the tree, switch a module off above it, move it and delete it", async ({ page, copyOf }) => {
  const site = await copyOf("construction");
  const reason = () => site.reason("project-manager", "drawings.view", { scope: "phase:roof" });
  await site.open(page, "admin", "/scopes");
  await button(page, "Apollo Tower").click();
  await button(page, "Add a scope in Apollo Tower").click();
  await field(page, "Name").fill("Roof");
  await field(page, "Key").fill("phase:roof");
  await confirm(page, "Save");
  expect(await reason()).toBe("ROLE");

  await button(page, "Apollo Tower").click();
  await page.getByRole("switch", { name: "Drawings at Apollo Tower" }).click();
  await expect(page.getByRole("dialog")).toContainText("Peter Mwangi");
  await confirm(page, "Switch off");
  expect(await reason()).toBe("MODULE_OFF");

  await button(page.getByRole("list", { name: "scopes in Apollo Tower" }), "Roof").click();
  await expect(page.getByRole("switch", { name: "Drawings at Roof" })).toBeDisabled();
  await button(page, "Rename or move Roof").click();
  await pick(page, "Inside", "Riverside School");
  await button(page, "Review the move").click();
  await expect(page.getByRole("dialog")).toContainText("Rina Sato");
  await confirm(page, "Move");
  expect(await reason()).toBe("ROLE");

  await button(page, "Delete Roof").click();
  await confirm(page, "Delete scope");
  await expect(button(page, "Roof")).toHaveCount(0);
});

test("an API token is shown once, works, and stops when revoked", async ({ page, copyOf, server }) => {
  await (await copyOf("bids")).open(page, "admin", "/tokens");
  await button(page, "New token").click();
  await field(page, "Name").fill("Nightly report");
  await pick(page, "Permissions", "View all bids");
  await button(page, "Create token").click();
  const secret = await field(page, "Secret").inputValue();
  await confirm(page, "Done");
  const ask = () =>
    server.ask(
      secret,
      '{ a: check(permission: "view_all_bids") { reason } b: check(permission: "edit_bid") { reason } }',
    );
  expect(await ask()).toEqual({ a: { reason: "ADMIN" }, b: { reason: "TOKEN_LIMIT" } });
  expect(await page.content()).not.toContain(secret);

  await expect(page.getByRole("columnheader")).toHaveText(["Token", "Limited to", "Expires", "Last used", "Actions"]);
  await expect(row(page, "Nightly report")).toContainText(/Acts as Alice Moreno.*View all bids/);
  await button(page, "Revoke Nightly report").click();
  await confirm(page, "Revoke token");
  await expect(ask()).rejects.toThrow("UNAUTHENTICATED");
});

test("an import lists a file's faults, then shows its plan; an export comes back unchanged", async ({
  page,
  copyOf,
}) => {
  const bids = await copyOf("bids");
  const dialog = page.getByRole("dialog");
  async function plan(name: string, content: string | Buffer) {
    await field(page, "File").setInputFiles({
      name,
      mimeType: "application/octet-stream",
      buffer: Buffer.from(content),
    });
    await button(page, "Show the plan").click();
  }
  await bids.open(page, "admin", "/import-export");
  await plan("grid.csv", "permission,OPS\nshare_bid,perhaps\nedit_bid,soon\n");
  await expect(dialog.getByRole("alert")).toContainText(/perhaps.*soon/s);
  await expect(button(dialog, "Import")).toBeDisabled();
  await confirm(page, "Cancel");

  await plan("grid.csv", "permission,OPS\nshare_bid,x\nedit_bid,\n");
  await expect(dialog).toContainText(/Added.*Share bids for Operations.*Omar Haddad/);
  expect(await bids.reason("ops", "share_bid")).toBe("NOT_GRANTED");
  await confirm(page, "Import");
  expect(await bids.reason("ops", "share_bid")).toBe("ROLE");

  await plan("matrix.xlsx", await downloaded(button(page, "Export the matrix: Excel")));
  await expect(dialog).toContainText("There is nothing to change");
  await confirm(page, "Cancel");
  await page.getByRole("radio", { name: /^A policy file/ }).check();
  await plan("tenant.yaml", await downloaded(button(page, "Export the tenant: Policy file")));
  await expect(dialog).toContainText("There is nothing to change");
});

test("the operator creates a tenant, enters it, suspends it and deletes it", async ({ page, server }) => {
  const slug = `zoë/東京-${test.info().repeatEachIndex}`;
  const asAdmin = () => server.ask(server.sign({ tenant: slug, sub: "first" }), "{ me { access { roleKeys } } }");
  await page.goto(`${server.url}/tenants?search=zoë#token=${server.operatorToken}`);
  await button(page, "New tenant").click();
  await field(page, "Name").fill("Sakura Ltd");
  await field(page, "Slug").fill(slug);
  await page.getByRole("radio", { name: /^Construction estimating/ }).check();
  await field(page, "First admin").fill("first");
  await confirm(page, "Create tenant");
  expect(await asAdmin()).toEqual({ me: { access: { roleKeys: ["ADMIN", "signed-in"] } } });

  await link(page, "Enter Sakura Ltd").click();
  await page.getByRole("checkbox", { name: "Share bids for Operations" }).check();
  await link(page, "Audit log").click();
  await page.reload();
  await expect(page.getByText("1 tick added")).toBeVisible();

  await link(page, "Tenants").click();
  await field(page, "Search tenants").fill("Sakura");
  await button(page, "Suspend Sakura Ltd").click();
  await confirm(page, "Suspend");
  await expect(asAdmin()).rejects.toThrow("FORBIDDEN");
  await button(page, "Delete Sakura Ltd").click();
  await expect(button(page, "Delete for good")).toBeDisabled();
  await page.getByRole("dialog").getByRole("textbox").fill(slug);
  await confirm(page, "Delete for good");
  await expect(page.getByText("No tenant matches")).toBeVisible();

  await link(page, "Backend tokens").click();
  await expect(heading(page)).toHaveText("Backend tokens");
  await button(page, "New token").click();
  await field(page, "Name").fill("Web servers");
  await button(page, "Create token").click();
  const secret = await field(page, "Secret").inputValue();
  await confirm(page, "Done");
  const ask = () => server.ask(secret, '{ check(user: "pm", permission: "view_pricing") { allowed } }', {}, "bids");
  expect(await ask()).toEqual({ check: { allowed: true } });
  await expect(page.getByRole("columnheader")).toHaveText([
    "Token",
    "Limited to",
    "Level",
    "Expires",
    "Last used",
    "Actions",
  ]);
  await expect(row(page, "Web servers")).toContainText("grantbook.decisions.read");
  await button(page, "Revoke Web servers").click();
  await confirm(page, "Revoke token");
  await expect(ask()).rejects.toThrow("UNAUTHENTICATED");
});

test("users' text stays text on every screen that shows it", async ({ page, copyOf }) => {
  const bids = await copyOf("bids");
  const text = `<img id=injected src=x onerror="alert(1)"></script>{{7*7}} ${"W".repeat(90)}`;
  const key = "<svg/id=injected>";
  await bids.apply({
    modules: [{ key, name: text }],
    permissions: [
      { key, name: text, description: text, module: key, dangerous: true, menu: { label: text, path: "/x" } },
    ],
    roles: [{ key, name: text, description: text, permissions: [key] }],
    scopes: [{ key, name: text }],
    users: [{ id: key, name: text, department: text, roles: [key], grants: [{ permission: key, reason: text }] }],
  });
  const k = encodeURIComponent(key);
  await bids.open(page, "admin");
  for (const path of [
    "/matrix",
    "/roles",
    `/role?key=${k}`,
    "/people",
    `/person?id=${k}`,
    `/why?user=${k}&permission=${k}`,
    "/review",
    "/catalog",
    `/scopes?key=${k}`,
    "/audit",
  ]) {
    await page.goto(bids.server.url + path);
    if (path === "/audit")
      await page
        .getByRole("button", { name: /Applied a policy file/ })
        .first()
        .click();
    await expect(page.locator("main").getByText(text).filter({ visible: true }).first(), path).toBeVisible();
    await expect(page.locator("#injected"), path).toHaveCount(0);
    expect(
      await page.locator("main").evaluate((main) => main.scrollWidth - main.clientWidth),
      `${path} scrolls sideways`,
    ).toBe(0);
  }
});
