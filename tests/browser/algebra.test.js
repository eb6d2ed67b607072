// Models in algebra: the editor, the mathematics, and the relaxations.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { button, cells, field, pageTest, solvesTo, type, until, upload } from "./harness.js";

const DEPOTS = readFileSync(new URL("../samples/depots.mod", import.meta.url), "utf8");
const LOCATION = readFileSync(new URL("../../static/examples/algebra-location.mod", import.meta.url), "utf8");
const solve = { route: "#/solve" };
const box = (page, name) => page.getByRole("checkbox", { name: new RegExp(`^${name} `) });

pageTest("a location model goes from an empty editor to a comparison of two relaxations", solve, async (page) => {
  await button(page, "Write a model in algebra").click();
  await button(page, "Start from this").click();
  await solvesTo(page, "4");
  await type(page, LOCATION);
  await until(page, "structure", /tied by 12 coupling rows/);
  assert.match(await field(page, "lagrangian"), /λ|𝜆/u);
  await until(page, "subproblem", /5 blocks. The first has 13 variables and 1 row/);
  await button(page, "Compare the bounds").click();
  await until(page, "bounds", /Lagrangian/);
  await box(page, "capacity").click();
  await until(page, "structure", /tied by 17 coupling rows/);
  await box(page, "serve").click();
  await until(page, "structure", /tied by 5 coupling rows/);
  await until(page, "lagrangian", /room/);
  assert.doesNotMatch(await field(page, "subproblem"), /13 variables/);
  await button(page, "Compare the bounds").click();
  await until(page, "comparisons", /capacity/);
  const [serve, capacity] = (await cells(page, "comparisons")).slice(1);
  assert.deepEqual([serve[0], capacity[0], serve[1]], ["serve", "capacity", capacity[1]]);
  assert.ok(Number(serve[2]) > Number(capacity[2]) + 1 && Math.abs(capacity[2] - capacity[1]) < 0.5);
});

pageTest("a fault is marked as one types, and its button puts the cursor there", solve, async (page) => {
  await type(page, DEPOTS.replace("rent[i] * open[i]", "open[i] * open[i]"));
  await until(page, "fault", /Line 15, column 38: .?open\[i\] \* open\[i\].? is not linear/);
  await page.getByTestId("fault").getByRole("button").click();
  assert.match(await page.getByLabel("Model text").evaluate((area) => area.value.slice(area.selectionStart)), /^open\[i\] \* open/);
  await type(page, DEPOTS);
  await page.getByTestId("fault").waitFor({ state: "detached" });
  await solvesTo(page, "36");
});

pageTest("a model and its data are two files, and the solution is printed and tabled", solve, async (page) => {
  const [model, data] = DEPOTS.split("data;");
  await upload(page, ["depots.mod", model], ["towns.dat", data]);
  await solvesTo(page, "36");
  await until(page, "printed", /South +Le Mans/);
  await until(page, "tables", /i in ROADS/);
});

pageTest("a model in Latin-1 and its data in UTF-16 keep their accents", solve, async (page) => {
  const [model, data] = DEPOTS.split("data;");
  const wide = Buffer.from(`\ufeff${data.replaceAll("Le Mans", "Orléans")}`, "utf16le");
  await upload(page, ["depots.mod", Buffer.from(`# Dépôts\n${model}`, "latin1")], ["towns.dat", wide]);
  await solvesTo(page, "36");
  await until(page, "printed", /South +Orléans/);
  assert.match(await page.locator("textarea").first().inputValue(), /^# Dépôts/);
});

pageTest("a typed model and its relaxation fit in a link", { ...solve, permissions: ["clipboard-read", "clipboard-write"] }, async (page) => {
  await type(page, DEPOTS);
  await box(page, "fits").waitFor();
  await button(page, "Copy link").click();
  await page.waitForFunction(() => navigator.clipboard.readText().then((text) => text.includes("model=")));
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await page.evaluate(() => localStorage.clear());
  await page.goto("about:blank");
  await page.goto(link);
  assert.equal(await page.getByLabel("Model text").inputValue(), DEPOTS);
});

pageTest("names and texts of a model are never markup", solve, async (page) => {
  await type(page, "var x{1..2} binary; param p{{'<img src=a>'}} := 1; maximize z: p['<img src=a>'] * x[1] + x[2]; s.t. c: x[1] + x[2] <= 1;");
  await until(page, "lagrangian", /<img.src=a>/);
  assert.equal(await page.locator(".algebra img").count(), 0);
});
