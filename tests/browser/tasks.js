// A benchmark, not a test: goes through every view, and reports the longest task on the page's thread in each.
// usage: node tests/browser/tasks.js [FILES]
import path from "node:path";
import { button, follow, pageTest, until, upload } from "./harness.js";

pageTest("the longest tasks", { route: "#/glossary" }, async (page) => {
  await page.getByRole("heading", { level: 1 }).first().waitFor();
  await page.evaluate(() => {
    window.longest = 0;
    new PerformanceObserver((list) => list.getEntries().forEach((task) => (longest = Math.max(longest, task.duration)))).observe({ type: "longtask" });
  });
  async function measure(name, act) {
    await act();
    await page.waitForTimeout(700);
    console.log(`${name}: ${(await page.evaluate(() => [longest, (longest = 0)][0])) || "under 50"} ms`);
  }
  async function solve() {
    await until(page, "structure", /\w/);
    await button(page, "Solve").click();
    await until(page, "story", /^(Proved|Reached|Nothing)/);
    await button(page, "Ten steps").click();
    await until(page, "step-number", /^Step 10$/);
  }
  await measure("front page", () => follow(page, "#/home"));
  for (let lesson = 1; lesson <= 12; lesson++) {
    await measure(`lesson ${lesson}`, async () => {
      for (const seed of [0, 1, 2, 3]) {
        await follow(page, `#/learn/${lesson}?seed=${seed}`);
        await page.locator("input[type=range]").first().press("End");
      }
      if (lesson === 11) await button(page, "Let the solver set them").click();
    });
  }
  await measure("race", () => follow(page, "#/compare?example=assignment-d-10-100-1").then(() => until(page, "race-status", "Finished")));
  for (const example of ["assignment-d-20-1600-1", "lot-sizing", "routing", "job-shop", "unit-commitment", "algebra-rostering"]) {
    await measure(example, () => follow(page, `#/solve?time-limit=3&example=${example}`).then(solve));
  }
  for (const file of process.argv.slice(2)) await measure(path.basename(file), () => upload(page, file).then(solve));
});
