// The main paths in Firefox.
import assert from "node:assert/strict";
import { button, cells, field, follow, pageTest, solvesTo, type, until, upload } from "./harness.js";

const firefox = (route) => ({ route, engine: "firefox" });

pageTest("Firefox: every lesson opens, and an exercise can be answered", firefox("#/"), async (page) => {
  await until(page, "auction", /^Round 2\./);
  for (let lesson = 12; lesson >= 1; lesson--) {
    await follow(page, `#/learn/${lesson}`);
    await page.locator(".lessons [aria-current] b", { hasText: new RegExp(`^${lesson}$`) }).waitFor();
    await page.getByTestId("formula").last().waitFor();
  }
  for (const [job, price] of (await field(page, "ask")).match(/\d+/g).slice(0, 4).entries()) await page.getByRole("slider", { name: `Job ${job + 1}` }).fill(price);
  await page.getByLabel("Your answer").fill(await field(page, "lesson-value"));
  await button(page, "Check").click();
  await until(page, "verdict", /^Right/);
});

pageTest("Firefox: a file is solved and stepped through, and a typed model outlasts a reload", firefox("#/solve"), async (page) => {
  await upload(page, ["tiny.txt", "2 3\n4 6 5\n7 3 9\n2 2 2\n2 2 2\n2 4\n"]);
  await solvesTo(page, "15");
  assert.deepEqual((await cells(page, "tables")).slice(1), [["1", "3"], ["2", "1"], ["2", "2"]]);
  await button(page, "Step").click();
  await until(page, "step-number", /^Step 1$/);
  await type(page, "Maximize\n x\nSubject To\n a: 2 x <= 7\nGeneral\n x\nEnd\n");
  await page.reload();
  await solvesTo(page, "3");
});

pageTest("Firefox: a race has a winner", firefox("#/compare"), async (page) => {
  await until(page, "winner", /^SLBLR wins/);
});
