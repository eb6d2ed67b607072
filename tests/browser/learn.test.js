// Each test answers its lesson's question the way a student would: from what is on the screen.
import assert from "node:assert/strict";
import { button, field, pageTest, until } from "./harness.js";

const slider = (page, name) => page.getByRole("slider", { name });
const numbers = async (page, selector) => (await page.getByTestId("formula").locator(`${selector} > mn`).allTextContents()).map((text) => Number(text.replace("−", "-")));

async function toEnd(page) {
  await slider(page, "Step k").press("End");
}

async function answer(page, value, verdict = /^Right/) {
  await page.getByLabel("Your answer").fill(String(value));
  await page.getByLabel("Your answer").press("Enter");
  await until(page, "verdict", verdict, 5000);
}

pageTest("prices: the right prices close the gap", {}, async (page) => {
  await until(page, "lesson-value", "13");
  await answer(page, 13, /^Not yet/);
  for (const [job, price] of ["5", "9", "7", "8"].entries()) await slider(page, `Job ${job + 1}`).fill(price);
  await answer(page, await field(page, "lesson-value"));
});

pageTest("dual function: dragging and keys move the prices", { route: "#/learn/dual-function" }, async (page) => {
  const box = await page.getByRole("img", { name: /Contours/ }).boundingBox();
  await page.mouse.move(box.x + 100, box.y + 100);
  await page.mouse.down();
  await page.mouse.move(box.x + box.width + 50, box.y + box.height + 50);
  await page.mouse.up();
  assert.deepEqual([await slider(page, "Table").inputValue(), await slider(page, "Chair").inputValue()], ["2.5", "0"]);
  await slider(page, "Table").fill("1");
  await slider(page, "Chair").fill("0.95");
  await slider(page, "Chair").press("ArrowRight");
  assert.deepEqual(await numbers(page, ".bound"), [24]);
  await answer(page, 24);
});

pageTest("step sizes: the player drives the formula, and a low target stalls", { route: "#/learn/step-sizes?step=1" }, async (page) => {
  const first = await field(page, "formula");
  await button(page, "Play").click();
  await page.waitForURL(/step=[3-9]/);
  await button(page, "Pause").click();
  assert.notEqual(await field(page, "formula"), first);
  await slider(page, "Step k").press("Home");
  await button(page, "Step").click();
  await button(page, "Back").click();
  assert.equal(await field(page, "formula"), first);
  await slider(page, "Target").fill("21");
  await toEnd(page);
  assert.ok((await numbers(page, ".step"))[0] < 1e-3);
  await answer(page, 21);
});

pageTest("surrogate: its value is never below the bound, and passes the optimum", { route: "#/learn/surrogate?step=1" }, async (page) => {
  let highest = 0;
  for (let step = 1; step <= 40; step++) {
    await slider(page, "Step k").fill(String(step));
    const [[surrogate], [bound]] = [await numbers(page, ".surrogate"), await numbers(page, ".bound")];
    assert.ok(surrogate >= bound && bound <= 24);
    highest = Math.max(highest, surrogate);
  }
  assert.ok(highest > 26, String(highest));
  await answer(page, highest);
});

pageTest("level: it drops when the region is gone", { route: "#/learn/level?step=1" }, async (page) => {
  let step = 1;
  for (; step < 80 && !(await field(page, "caption")).includes("drops"); step++) await button(page, "Step").click();
  await answer(page, step);
  await toEnd(page);
  const [level] = await numbers(page, ".level");
  assert.ok(level > 24 && level < 30, String(level));
});

pageTest("duality gap: a penalty finds a cheaper plan than none", { route: "#/learn/duality-gap" }, async (page) => {
  await toEnd(page);
  const costs = [];
  for (let notch = 0; notch <= 20; notch++) {
    await slider(page, "Penalty").fill(String(notch / 10));
    costs.push(Number((await field(page, "caption")).match(/costs (\d+)/)?.[1] ?? Infinity));
  }
  assert.ok(Math.min(...costs) < costs[0], String(costs));
  await answer(page, Math.min(...costs));
});

pageTest("good enough: crude solutions spare calls to branch-and-cut", { route: "#/learn/good-enough" }, async (page) => {
  await toEnd(page);
  const calls = {};
  for (const solver of ["exact", "crude-only", "crude"]) {
    await page.getByLabel("How a machine is packed").selectOption(solver);
    calls[solver] = Number((await field(page, "caption")).match(/: (\d+) in 60/)[1]);
  }
  assert.ok(calls["crude-only"] === 0 && calls.crude > 0 && calls.crude < calls.exact, JSON.stringify(calls));
  await answer(page, -1, /^Not yet/);
  await button(page, "Show the answer").click();
  await until(page, "verdict", `It is ${calls.crude}.`);
});

pageTest("the address holds a lesson's state, and the back button returns to it", { route: "#/learn/level" }, async (page) => {
  await slider(page, "First level").fill("45");
  await page.waitForURL(/level=45/);
  await page.getByRole("link", { name: /^Next/ }).click();
  await slider(page, "Penalty").waitFor();
  await page.goBack();
  const shown = page.locator(".slider", { hasText: /First level\s*45/ });
  await shown.waitFor();
  await page.reload();
  await shown.waitFor();
});
