import assert from "node:assert/strict";
import { button, field, pageTest, until } from "./harness.js";

for (const example of ["category_scheduling", "longest_path", "matching_frontier", "min_function", "empty_box", "hostile_brothers"]) {
  pageTest(`${example} is solved and drawn anew for another seed`, { route: `#/gallery/${example}` }, async (page) => {
    await until(page, "headline", /\d/);
    assert.match(await field(page, "verdict"), /^(No|Hardly)\./);
    const first = await page.locator(".pictures").innerHTML();
    await button(page, "Next seed").click();
    await page.waitForURL(/seed=2/);
    await until(page, "headline", /\d/);
    assert.notEqual(await page.locator(".pictures").innerHTML(), first);
  });
}

pageTest("the gallery refuses a seed that is no number", { route: "#/gallery/min_function?v=1&seed=x" }, async (page) => {
  assert.match(await page.getByRole("alert").innerText(), /whole number/);
  await page.getByRole("textbox", { name: "Seed" }).fill("1");
  await until(page, "headline", /^9$/);
});
