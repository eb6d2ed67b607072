import assert from "node:assert/strict";
import { button, downloaded, pageTest, until } from "./harness.js";

const compare = { route: "#/compare" };

async function results(page) {
  await until(page, "race-status", "Finished");
  assert.equal(await page.getByRole("alert").count(), 0);
  const rows = await page.getByTestId("results").locator("tbody tr").allInnerTexts();
  return rows.map((row) => row.replaceAll("−", "-").split("\t"));
}

pageTest("the paper's comparison ranks SLBLR, SLR and the incremental method", compare, async (page) => {
  const distances = (await results(page)).map((row) => Number(row[1]));
  assert.ok(distances[0] < 1e-6 && distances[0] < distances[1] && distances[0] < distances[2], String(distances));
  assert.match(await downloaded(page, "Download chart"), /Incremental subgradient/);
});

pageTest("every preset finishes with a value for each entrant", compare, async (page) => {
  for (const preset of await page.getByRole("group", { name: "Presets" }).getByRole("button").all()) {
    await preset.click();
    for (const row of await results(page)) assert.ok(row.slice(1).every((cell) => Number(cell) > 0), String(row));
  }
});

pageTest("a changed race can be run and shared", compare, async (page) => {
  await page.getByLabel("Instance", { exact: true }).last().selectOption("workshops");
  await button(page, "Remove B").click();
  await button(page, "Add an entrant").click();
  await until(page, "race-status", "have changed");
  await button(page, "Race").click();
  const first = await results(page);
  assert.ok(first.length === 3 && first.every((row) => row[1] > 23 && row[1] <= 24), String(first));
  await button(page, "Copy link").click();
  await page.goto(await page.getByLabel("Link").inputValue());
  await page.reload();
  assert.deepEqual(await results(page), first);
});
