// The console at the size of Google Cloud's catalog, and with 50,000 users. These count elements and bytes, not time.
import type { Page } from "@playwright/test";
import { Tenant } from "./harness/tenant";
import { button, checkbox, expect, field, link, pick, region, test } from "./harness/test";

const pad = (n: number) => String(n).padStart(5, "0");
const range = (n: number) => Array.from({ length: n }, (_, i) => i);
const permissionKey = (n: number) => `service.resource.verb${pad(n)}`;

/** 13,790 permissions in 322 modules. Role n holds five of them, from number 5n on. */
function largeCatalog() {
  return {
    modules: range(322).map((n) => ({ key: `m${pad(n)}`, name: `Module ${n}` })),
    permissions: range(13_790).map((n) => ({
      key: permissionKey(n),
      name: `Permission ${n}`,
      module: `m${pad(Math.floor((n * 322) / 13_790))}`,
    })),
    roles: range(2_461).map((n) => ({
      key: `r${pad(n)}`,
      name: `Role ${n}`,
      permissions: range(5).map((i) => permissionKey(n * 5 + i)),
    })),
  };
}

/** Returns a function that gives the size of each answer from the API since it was last called. */
function meter(page: Page): () => Promise<number[]> {
  const sizes: Promise<number>[] = [];
  page.on("response", (response) => {
    if (response.url().endsWith("/graphql"))
      sizes.push(
        response.body().then(
          (body) => body.length,
          () => 0,
        ),
      );
  });
  return () => Promise.all(sizes.splice(0));
}

const sum = (sizes: number[]) => sizes.reduce((a, b) => a + b, 0);
const elements = (page: Page) => page.locator("*").count();

test("13,790 permissions × 2,461 roles: only what is in view is fetched and drawn", async ({ page, server }) => {
  test.slow();
  const tenant = await Tenant.create(server, "blank", { admin: "admin" });
  await tenant.apply(largeCatalog());
  const answers = meter(page);
  async function within(step: string, bytes: number) {
    const [fetched, drawn] = [sum(await answers()), await elements(page)];
    console.log(`${step}: ${fetched} bytes fetched, ${drawn} elements`);
    expect(fetched, `bytes for ${step}`).toBeLessThan(bytes);
    expect(drawn, `elements for ${step}`).toBeLessThan(2_500);
  }

  await tenant.open(page, "admin");
  await expect(checkbox(page, "Permission 0 for Role 0")).toBeChecked();
  await expect(page.getByText("13,808 permissions × 2,462 roles")).toBeVisible();
  await within("opening the matrix", 700_000); // the keys, which give the scroll bars their length

  // To row 6,000 and its role, through every block on the way.
  await page.locator(".matrix").evaluate(async (grid) => {
    for (let step = 1; step <= 20; step++) {
      grid.scrollTo((1200 * 112 * step) / 20, ((6000 * 52 + 140 * 34) * step) / 20);
      await new Promise(requestAnimationFrame);
    }
  });
  await expect(checkbox(page, "Permission 6002 for Role 1200")).toBeChecked();
  await expect(checkbox(page, "Permission 6002 for Role 1200")).toBeInViewport();
  await within("scrolling", 600_000);

  await checkbox(page, "Permission 6002 for Role 1201").check();
  await expect(button(page, "Undo")).toBeVisible();
  await page.keyboard.press("Control+End");
  await expect(checkbox(page, "Edit people for Role 2460")).toBeFocused();
  await expect(checkbox(page, "Edit people for Role 2460")).toBeInViewport();
  await within("a tick, and the far corner", 100_000);

  await link(page, "Roles").click();
  await expect(page.getByText("1–50 of 2,462")).toBeVisible();
  await field(page, "Search roles").fill("Role 1201");
  await link(page, "Role 1201").click();
  await expect(page.getByText("Selected 6 / 13,808")).toBeVisible();
  await checkbox(page, "Only selected").check();
  await expect(checkbox(page, "Permission 6002")).toBeChecked();
  await within("the role designer", 600_000);

  // Implications are read only for an edit in a tenant that has a separation rule, and then once.
  await tenant.asOperator(
    "mutation($input: CreateSeparationRuleInput!) { createSeparationRule(input: $input) { change { revision } } }",
    { input: { name: "Apart", permissions: [permissionKey(6002), permissionKey(6005)] } },
  );
  await expect(page.getByText("Separation rule “Apart”")).toBeVisible();
  const implications = page.waitForResponse((reply) => !!reply.request().postData()?.includes("query Implications"));
  await field(page, "Name").fill("Renamed");
  await implications;
  await expect(page.getByText("Separation rule “Apart”")).toBeVisible();
  await within("a first edit under a separation rule", 800_000);
  await checkbox(page, "Permission 6002").click();
  await expect(page.getByText("Separation rule “Apart”")).toHaveCount(0);
  await within("the next edit", 10_000);
  await button(page, "Discard").click();

  await link(page, "Catalog").click();
  await expect(page.getByText("1–50 of 13,808")).toBeVisible();
  await within("the catalog", 600_000);
  await link(page, "My access").click();
  await expect(region(page, "Every permission").getByText("1–50 of 13,808")).toBeVisible();
  await within("an admin's access", 700_000);
  await link(page, "Audit log").click();
  await page.getByRole("button", { name: /Applied a policy file/ }).click();
  await expect(button(page, "Load every entry")).toBeVisible();
  await within("the audit log", 50_000);
});

test("50,000 users come a page at a time", async ({ page, server }) => {
  test.slow();
  const tenant = await Tenant.create(server, "bids", { admin: "admin" });
  await tenant.apply({
    users: range(49_999).map((n) => ({
      id: `u${pad(n)}`,
      name: `Person ${pad(n)}`,
      office: `Office ${n % 10}`,
      roles: ["OPS"],
    })),
  });
  const answers = meter(page);

  await tenant.open(page, "admin", "/people");
  await expect(page.getByText("1–50 of 50,000")).toBeVisible();
  await button(page, "Next page of people").click();
  await expect(link(page, "Person 00049")).toBeVisible();
  await field(page, "Office").selectOption("Office 7");
  await expect(page.getByText("1–50 of 5,000")).toBeVisible();
  expect(await elements(page)).toBeLessThan(2_500);

  await link(page, "Why?").click();
  await pick(page, "Person", "Person 49998");
  await pick(page, "Permission", "View pricing");
  await expect(page.getByRole("heading", { name: /^Yes: Person 49998/ })).toBeVisible();
  await link(page, "Who can do this?").click();
  await expect(page.getByText("1–50 of 50,000")).toBeVisible();

  await link(page, "Matrix").click();
  await checkbox(page, "Delete bids for Operations").click();
  await expect(page.getByText("This affects 49,999 people.")).toBeVisible();
  expect(Math.max(...(await answers()))).toBeLessThan(30_000);
});
