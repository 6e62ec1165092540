import { freeAddress, Server } from "./harness/server";
import { Tenant } from "./harness/tenant";
import { button, checkbox, expect, field, heading, link, test } from "./harness/test";

test("a link signs in one tab, and its token leaves the address and the history", async ({ page, server, context }) => {
  const bids = new Tenant(server, "bids");
  await bids.open(page, "admin", "/people?office=Boulder");
  await expect(heading(page)).toHaveText("People");
  expect(page.url()).toBe(`${server.url}/people?office=Boulder`);
  await page.reload();
  await expect(heading(page)).toHaveText("People");
  expect(await context.storageState()).toEqual({ cookies: [], origins: [] });

  const other = await context.newPage();
  await other.goto(server.url);
  await expect(heading(other)).toHaveText("Sign in");

  // A second link in the same tab loads no page by itself, and must still replace the first person.
  await page.goto(`${page.url()}#token=${bids.token("pm")}`);
  await expect(page.getByText("Your access does not include this page")).toBeVisible();
  expect(page.url()).not.toContain("token");

  await button(page, "Sign out").click();
  await expect(page.getByText("You are signed out.")).toBeVisible();
  await page.goBack();
  await expect(heading(page)).toHaveText("Sign in");
  expect(page.url()).not.toContain("token");
});

test("an expired token leads to the sign-in page, where the demo offers its people", async ({ page, server }) => {
  await page.goto(`${server.url}/#token=${server.sign({ tenant: "bids", sub: "admin" }, -3600)}`);
  await expect(page.getByText("The token has expired")).toBeVisible();
  await field(page, "Tenant").selectOption("backoffice");
  await page.getByRole("button", { name: /Karl Lindqvist/ }).click();
  await expect(heading(page)).toHaveText("Permission matrix");
  await expect(page.getByRole("banner")).toContainText("Karl Lindqvist");
});

test("the theme follows the system until it is chosen, and a phone has a menu", async ({ page, server }) => {
  await page.setViewportSize({ width: 375, height: 740 });
  await new Tenant(server, "bids").open(page, "admin");
  const background = () => page.locator("body").evaluate((body) => getComputedStyle(body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  const dark = await background();
  expect(dark).not.toBe(light);

  await page.emulateMedia({ colorScheme: "light" });
  await button(page, "Menu").click();
  await page.getByRole("button", { name: /Switch to dark/ }).click();
  await link(page, "People").click();
  await expect(heading(page)).toHaveText("People");
  await page.reload();
  expect(await background()).toBe(dark);
});

test("while the server is away the console says so, and it catches up by itself", async ({ page, origins }) => {
  const server = await new Server(await freeAddress(), "serve").start();
  try {
    origins.add(server.url);
    const bids = await Tenant.create(server, "bids", { admin: "admin" });
    await bids.open(page, "admin");
    await expect(checkbox(page, "Share bids for Operations")).toBeEnabled();
    await server.halt();
    await expect(page.getByText("Live updates are interrupted")).toBeVisible();
    await link(page, "People").click();
    await expect(page.getByRole("alert")).toContainText("The server did not answer");
    await page.goBack();

    await server.start();
    await bids.tick("OPS", { add: ["share_bid"] });
    await expect(checkbox(page, "Share bids for Operations")).toBeChecked();
    await expect(page.getByText("Live updates are interrupted")).toHaveCount(0);
  } finally {
    await server.remove();
  }
});

test("a tab past the limit on streams says so, and goes live when another closes", async ({
  page,
  context,
  origins,
}) => {
  const server = await new Server(await freeAddress(), "serve", ["--max-person-streams=1"]).start();
  try {
    origins.add(server.url);
    const bids = await Tenant.create(server, "bids", { admin: "admin" });
    const first = await context.newPage();
    const subscribed = first.waitForEvent("websocket").then((socket) => socket.waitForEvent("framereceived"));
    await bids.open(first, "admin");
    await subscribed;
    await bids.open(page, "admin");
    await expect(page.getByText("Too many pages are open")).toBeVisible();
    await first.close();
    await expect(page.getByText("Too many pages are open")).toHaveCount(0, { timeout: 20_000 });
  } finally {
    await server.remove();
  }
});
