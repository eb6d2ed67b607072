// Choosing the rows to relax, and stepping through a model.
import assert from "node:assert/strict";
import { button, cells, downloaded, field, follow, instances, pageTest, until, upload } from "./harness.js";

pageTest("the chosen rows are relaxed, kept in the link and saved", { route: "#/solve?example=assignment-c-4-20-1" }, async (page) => {
  await until(page, "structure", /^4 knapsacks/);
  await button(page, "Compare the bounds").click();
  await until(page, "bounds", "LP misses");
  const family = (rows) => page.getByRole("checkbox", { name: new RegExp(` ${rows} rows`) });
  await family(4).click();
  await until(page, "structure", /24 coupling rows/);
  await family(20).click();
  await until(page, "structure", /^20 .* tied by 4 coupling rows/);
  await page.waitForURL(/relax=[a-z]+$/);
  await page.reload();
  await until(page, "structure", /tied by 4 coupling rows/);
  assert.match(await downloaded(page, "Download .dec"), /NBLOCKS\n20\n/);
  await button(page, "Compare the bounds").click();
  await until(page, "bounds", "gain nothing");
});

pageTest("steps go forward and back, and from a typed price", { route: "#/solve?example=workshops" }, async (page) => {
  await button(page, "Step").click();
  await until(page, "step-number", /^Step 1$/);
  const first = await field(page, "step-rows");
  assert.match(first, /tables violated\s+18/);
  await page.getByRole("img", { name: /path of the two prices/ }).waitFor();
  await button(page, "Step").click();
  await until(page, "step-number", /^Step 2$/);
  await button(page, "Back").click();
  await until(page, "step-number", /^Step 1$/);
  assert.equal(await field(page, "step-rows"), first);
  await page.getByLabel("Price of tables").fill("2");
  await page.getByLabel("Price of tables").press("Enter");
  await until(page, "step-story", /chose A = 3/, 10_000);
});

pageTest("after a solve the prices stand beside the slack", { route: "#/solve?example=workshops" }, async (page) => {
  await button(page, "Solve").click();
  await until(page, "prices", /tables.*chairs/);
  assert.match(await field(page, "story"), /^Proved optimal.*The solution .*came from/);
});

pageTest("a model that is proved at once still gets its best prices", { route: "#/solve?relax=budget" }, async (page) => {
  const rows = "budget: 5 a + 3 b + 3 c + 4 d + 4 e + 2 f <= 13\n left: 4 a + 3 b + 2 c <= 6\n right: 3 d + 3 e + f <= 5";
  await upload(page, ["two.lp", `Maximize\n 10 a + 7 b + 6 c + 9 d + 8 e + 3 f\nSubject To\n ${rows}\nBinary\n a b c d e f\nEnd\n`]);
  await page.evaluate(() => (location.hash = "#/solve?relax=budget"));
  await until(page, "structure", /tied by 1 coupling row/);
  await button(page, "Solve").click();
  await until(page, "prices", /budget\s*1\.(5|499)/, 10_000);
  await button(page, "Step").click();
  await page.getByLabel("Price of budget").fill("-1");
  await page.getByLabel("Price of budget").press("Enter");
  await page.getByText("cannot have this sign").waitFor();
});

pageTest("a schedule can be stepped through", { route: "#/solve?example=job-shop" }, async (page) => {
  await button(page, "Step").click();
  await until(page, "step-story", /^Block 1 of \d+ was solved.* = /);
  assert.match(await field(page, "step-rows"), /@\d+ violated/);
});

async function relaxing(page, rows, objective, constraints, columns = "Binary\n a b c") {
  await upload(page, ["hand.lp", `${objective}\nSubject To\n ${constraints}\n${columns}\nEnd\n`]);
  await follow(page, `#/solve?relax=${rows}`);
  await until(page, "structure", /coupling row/);
  await button(page, "Compare the bounds").click();
  await button(page, "Step").click();
}

pageTest("the bounds and the steps are those of the chosen relaxation", { route: "#/solve" }, async (page) => {
  await relaxing(page, "room", "Maximize\n 10 a + 4 b + 30 c", "room: 3 a + 2 b + 6 c <= 4");
  await until(page, "bounds", /LP bound: 20\. .*seconds: 20\. These blocks gain nothing/);
  await until(page, "formula", /^L=44,/);
});

pageTest("the next price is λ + s·g in the model's units", { route: "#/solve" }, async (page) => {
  await relaxing(page, "big,few", "Minimize\n 3 a + 5 b + 2 c", "big: 200 a + 300 b + 100 c >= 350\n few: a + b + c <= 2");
  await until(page, "step-number", /^Step 1$/);
  const [, , shortfall, next] = (await cells(page, "step-rows"))[1];
  const size = (await page.getByTestId("formula").locator(".step > mn").first().textContent()).replace("−", "-");
  assert.ok(shortfall === "350" && Math.abs(size * 350 - next) < 1e-3 * next, `${size} ${shortfall} ${next}`);
});

pageTest("both panels say that a model is infeasible", { route: "#/solve" }, async (page) => {
  await relaxing(page, "need,room", "Minimize\n a + b", "need: a + b >= 5\n room: a + b <= 4", "General\n a b");
  await until(page, "bounds", "is infeasible");
  await until(page, "step-story", /is infeasible.*need/s);
  assert.equal(await page.getByRole("alert").count(), 0);
});

pageTest("a roster's rows go by their names", { route: "#/solve", needsInstances: true }, async (page) => {
  await upload(page, `${instances}/classic/nurse_Instance4.mps.gz`);
  assert.ok(await page.getByRole("checkbox", { name: /^cover 56 rows/ }).isChecked());
});
