// Each test answers its lesson's question the way a student would: from what is on the screen.
import assert from "node:assert/strict";
import { button, field, follow, pageTest, until } from "./harness.js";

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

const asked = async (page) => (await field(page, "ask")).replaceAll("−", "-").match(/-?\d+(\.\d+)?/g).map(Number);

for (const seed of [0, 7]) {
  pageTest(`prices: the sliders show the bound that is asked for, seed ${seed}`, { route: `#/learn?seed=${seed}` }, async (page) => {
    const prices = (await asked(page)).slice(0, 4);
    await answer(page, prices.reduce((a, b) => a + b), /^Not yet. That is the sum/);
    for (const [job, price] of prices.entries()) await slider(page, `Job ${job + 1}`).fill(String(price));
    await answer(page, await field(page, "lesson-value"));
    await page.getByRole("link", { name: /^Next/ }).click();
    await slider(page, "Table").waitFor();
    assert.equal(page.url().includes("seed=7"), seed === 7);
  });
}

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
  const [, , bound, x, y, target] = await asked(page);
  await answer(page, `${target - bound} / ${x * x + y * y}`);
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
});

pageTest("level: it drops when the region is gone", { route: "#/learn/level?step=1" }, async (page) => {
  let step = 1;
  for (; step < 80 && !(await field(page, "caption")).includes("drops"); step++) await button(page, "Step").click();
  assert.ok(step < 80);
  const [first, , , , highest] = await asked(page);
  await answer(page, (first + highest) / 2);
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
  await answer(page, Math.min(...costs) - 24);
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
  const [value, old, rounded] = await asked(page);
  await until(page, "verdict", `It is ${value - rounded + old}.`);
});

pageTest("which rows: only the row with fractional corners beats the LP", { route: "#/learn/which-rows?seed=3" }, async (page) => {
  const best = {};
  for (const row of ["A", "B"]) {
    await page.getByLabel("Relax").selectOption(row);
    best[row] = -Infinity;
    for (let notch = 0; notch <= 60; notch++) {
      await slider(page, "Its price").fill(String(notch / 20));
      best[row] = Math.max(best[row], ...(await numbers(page, ".bound")));
    }
  }
  assert.ok(best.B > best.A, JSON.stringify(best));
  await answer(page, best.B - best.A);
});

pageTest("proof: branching closes the tree", { route: "#/learn/proof?seed=3" }, async (page) => {
  await until(page, "caption", "One node is open");
  await page.getByRole("button", { name: "Check my proof" }).click();
  await until(page, "certificate", /Refused. Line \d+: this leaf proves/);
  const choices = page.getByRole("button", { name: /^Branch on/ });
  for (let clicks = 0; clicks < 130 && (await choices.count()); clicks++) await choices.first().click();
  await until(page, "caption", `proves ${await slider(page, "Best known cost").getAttribute("min")} optimal`, 5000);
  assert.equal(await page.getByTestId("certificate").count(), 0);
  await page.getByRole("button", { name: "Check my proof" }).click();
  await until(page, "certificate", /Accepted.*It is optimal/);
});

pageTest("columns: the master meets the peak", { route: "#/learn/columns" }, async (page) => {
  await toEnd(page);
  await until(page, "caption", "met the bound", 5000);
  assert.deepEqual([await numbers(page, ".bound"), await numbers(page, ".cost")], [[24], [24]]);
});

pageTest("electricity: the solver's prices leave less uplift, but some", { route: "#/learn/electricity" }, async (page) => {
  await slider(page, "Its price").fill("45");
  await page.waitForURL(/prices=(30%2C){18}45%2C30/);
  const { x, y, width, height } = await page.locator("canvas.draggable").boundingBox();
  await page.mouse.click(x + width / 2, y + height / 2);
  await page.waitForURL(/hour=(9|10|11)&/);
  const [before] = await numbers(page, ".violation");
  await button(page, "Let the solver set them").click();
  await page.waitForURL(/prices=(?!30%2C)/);
  const [after] = await numbers(page, ".violation");
  assert.ok(after > 0 && after < before / 2, `${before} ${after}`);
});

pageTest("electricity: a quick drag skips no hour, and the solver's highest price fits", { route: "#/learn/electricity" }, async (page) => {
  const prices = () => new URLSearchParams(page.url().split("?")[1]).get("prices").split(",").map(Number);
  const { x, y, width, height } = await page.locator("canvas.draggable").boundingBox();
  await page.mouse.move(x + 2, y + height / 3);
  await page.mouse.down();
  await page.mouse.move(x + width - 2, y + height / 3);
  await page.mouse.up();
  await page.waitForURL(/hour=23/);
  assert.ok(prices().every((price) => price > 60), String(prices()));
  await button(page, "Let the solver set them").click();
  await page.waitForURL(() => prices()[0] < 60);
  await slider(page, "Hour").fill(String(prices().indexOf(Math.max(...prices()))));
  assert.ok(Math.abs((await slider(page, "Its price").inputValue()) - Math.max(...prices())) < 0.1 && Math.max(...prices()) > 100, String(prices()));
});

pageTest("diagram: the cheapest path turns at the price that is asked for", { route: "#/learn/diagram?seed=5" }, async (page) => {
  const day = (await field(page, "ask")).match(/has (\w+) off/)[1];
  const price = slider(page, day.slice(0, 3));
  while (!(await field(page, "caption")).includes(day)) await price.press("ArrowRight");
  await answer(page, Math.floor(await price.inputValue()));
  await page.getByLabel("Your answer").press("1");
  assert.equal((await field(page, "verdict")).trim(), "");
});

pageTest("level: the projection is printed, and negative prices are no region", { route: "#/learn/level?step=7" }, async (page) => {
  assert.match(await field(page, "formula"), /max/);
  await follow(page, "#/learn/level?seed=1&step=35");
  await until(page, "caption", "No prices of 0 or more are left", 5000);
});

pageTest("every term that a lesson introduces is in the glossary, which leads back to it with the seed", { route: "#/learn?seed=7" }, async (page) => {
  const introduced = new Set();
  for (let lesson = 1; lesson <= 12; lesson++) {
    await follow(page, `#/learn/${lesson}?seed=7`);
    await page.locator(".lessons [aria-current] b", { hasText: new RegExp(`^${lesson}$`) }).waitFor();
    for (const href of await page.locator("dfn a").evaluateAll((links) => links.map((link) => link.getAttribute("href")))) {
      introduced.add(`term-${href.match(/^#\/glossary\/(.+)\?v=1&seed=7$/)[1]} #/learn/${lesson}?v=1&seed=7`);
    }
  }
  await page.getByRole("link", { name: "decision diagram", exact: true }).click();
  await page.waitForURL(/glossary/);
  await page.reload();
  assert.equal(await page.locator(".glossary .chosen dt").innerText(), "decision diagram");
  const entries = await page.locator(".glossary > div").evaluateAll((all) => all.map((entry) => `${entry.id} ${entry.querySelector("a").getAttribute("href")}`));
  assert.deepEqual(entries.filter((entry) => !introduced.has(entry)), []);
});

pageTest("a seed can be typed and its link copied", { route: "#/learn/level?step=9" }, async (page) => {
  const before = await field(page, "ask");
  await page.getByLabel("Seed", { exact: true }).first().pressSequentially("42");
  assert.notEqual(await field(page, "ask"), before);
  await button(page, "Copy link").press("Enter");
  assert.match(await page.getByLabel("Link", { exact: true }).inputValue(), /#\/learn\/level\?v=1&seed=42$/);
  await button(page, "Step").click();
  await page.getByLabel("Link", { exact: true }).waitFor({ state: "detached" });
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
