import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { deflateRawSync } from "node:zlib";
import { button, cells, downloaded, field, instances, pageTest, solvesTo, type, until, upload } from "./harness.js";

const FROZEN = JSON.parse(readFileSync(new URL("../samples/page-v1.json", import.meta.url)));
const solve = { route: "#/solve" };
const TINY = "2 3\n4 6 5\n7 3 9\n2 2 2\n2 2 2\n2 4\n";

pageTest("solves the first example", solve, async (page) => {
  await button(page, "Solve").click();
  await until(page, "status", "optimal");
  assert.equal(await field(page, "objective"), await field(page, "bound"));
});

pageTest("lists each vehicle's stops", { route: "#/solve?example=routing" }, async (page) => {
  await until(page, "meaning", /4 identical vehicles, with a capacity and time windows/);
  await button(page, "Solve").click();
  await until(page, "status", "optimal");
  const shown = (await page.locator(".routes td:first-of-type").allInnerTexts()).flatMap((stops) => stops.split(/\s→\s/));
  const lines = (await downloaded(page, "Download routes")).trim().split("\n").slice(1);
  assert.deepEqual(lines.map((line) => line.split(",")[2]), shown);
  assert.equal(new Set(shown).size, 15);
});

pageTest("solves an upload and gives its solution", solve, async (page) => {
  await upload(page, ["tiny.txt", TINY]);
  await button(page, "Solve").click();
  await until(page, "status", "optimal");
  assert.equal(await downloaded(page, "Download solution"), "=obj= 15\nx_1_3 1\nx_2_1 1\nx_2_2 1\n");
});

for (const [kind, contents, message] of [
  ["truncated", TINY.slice(0, 16), /line 3: the file ends before the size of job 1/],
  ["empty", "", /the file is empty/],
  ["non-numeric", TINY.replace("9", "nine"), /line 3: expected a number for the cost of job 3 on machine 2/],
]) {
  pageTest(`explains what is wrong with a file that is ${kind}`, solve, async (page) => {
    await upload(page, ["bad.txt", contents]);
    assert.match(await page.getByRole("alert").innerText(), message);
    await button(page, "Solve").click();
    await until(page, "status", "–");
    assert.match(await page.getByRole("alert").innerText(), message);
  });
}

pageTest("d201600 reaches 97835, and stopping keeps the solution", { ...solve, needsInstances: true }, async (page) => {
  await upload(page, `${instances}/gap/d201600`);
  await button(page, "Solve").click();
  await until(page, "objective", /^978(2\d|3[0-5])$/);
  await button(page, "Stop").click();
  await until(page, "status", /feasible|optimal/);
  assert.ok((await downloaded(page, "Download solution")).startsWith(`=obj= ${await field(page, "objective")}\n`));
});

for (const [file, optimum] of [["classic/nurse_Instance4", "1716"], ["classic/cutstock_u500_01", "201"], ["classic/vrptw_r101_25", "617.1"]]) {
  pageTest(`proves ${file} by the master's bound`, { ...solve, needsInstances: true }, async (page) => {
    await upload(page, `${instances}/${file}.mps.gz`);
    await button(page, "Solve").click();
    await until(page, "status", "optimal");
    assert.equal(await field(page, "objective"), optimum);
  });
}

for (const [file, optimum] of [
  ["gap4_2.txt.lp", /^644$/],
  ["TEST0055.lp", /^11$/],
  ["block_milp.lp", /^[-−]88$/],
  ["atm_5_10_1.mps", /^59704\.02/],
]) {
  pageTest(`${file} reaches its optimum`, { ...solve, needsInstances: true }, async (page) => {
    await upload(page, `${instances}/blocks/${file}`);
    await button(page, "Solve").click();
    await until(page, "objective", optimum);
  });
}

const LP = "Maximize\n 3 x + 2 y\nSubject To\n a: 2 x <= 7\n b: 2 y <= 5\n both: x + y <= 4\nGeneral\n x y\nEnd\n";
const HARD = "#/solve?v=1&example=assignment-d-40-400-1";
const seconds = async (page) => (await field(page, "story")).match(/after ([\d.]+) s/)[1];

pageTest("every example shows its structure and gets a solution", solve, async (page) => {
  const examples = page.getByLabel("Example");
  for (const name of await examples.locator("option").evaluateAll((all) => all.map((option) => option.value))) {
    await examples.selectOption(name);
    await until(page, "model", name);
    const isSchedule = (await field(page, "model")).endsWith(".json");
    await until(page, "structure", isSchedule ? /^An? (job shop|plant|assignment|unit commitment) of \d+/ : /tied by \d+ coupling rows/);
    await button(page, "Solve").click();
    await until(page, "objective", /\d/);
  }
});

pageTest("takes a model with its .dec, and names a fault in the .dec", solve, async (page) => {
  await upload(page, ["plan.lp", LP], ["plan.dec", "NBLOCKS\n2\nBLOCK 1\na\nBLOCK 2\nb\n"]);
  await until(page, "structure", /^2 knapsacks/);
  await solvesTo(page, "11");
  await upload(page, ["other.dec", "NBLOCKS\n1\nBLOCK 1\nnowhere\n"]);
  assert.match(await page.getByRole("alert").innerText(), /other.dec, line 4/);
});

pageTest("a file dropped on a lesson opens in Solve", { route: "#/learn" }, async (page) => {
  await page.getByRole("heading", { level: 1 }).first().waitFor();
  await page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "dropped.lp"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, LP);
  await until(page, "model", "dropped.lp");
  await solvesTo(page, "11");
});

pageTest("typed text shows its fault at the line, and survives a reload", solve, async (page) => {
  await type(page, LP.replace("<= 5", "<= five"));
  await button(page, "Line 5").click();
  assert.equal(await page.getByLabel("Model text").evaluate((area) => area.value.slice(area.selectionStart, area.selectionStart + 3)), " b:");
  await page.getByLabel("Model text").fill(LP);
  await page.reload();
  await solvesTo(page, "11");
});

pageTest("a link holds a typed model and its settings", solve, async (page) => {
  await type(page, LP);
  await page.getByLabel("Method", { exact: true }).selectOption("savlr");
  await button(page, "Copy link").click();
  const link = await page.getByLabel("Link").inputValue();
  await page.evaluate(() => localStorage.clear());
  await page.goto("about:blank");
  await page.goto(link);
  assert.equal(await page.getByLabel("Method", { exact: true }).inputValue(), "savlr");
  await solvesTo(page, "11");
});

pageTest("a link and a stored model of version 1 still open", { route: FROZEN.link }, async (page) => {
  assert.equal(await page.getByLabel("Time limit in seconds").inputValue(), "30");
  assert.equal(await field(page, "dec"), "plan.dec");
  await solvesTo(page, "11");
  await page.evaluate((stored) => localStorage.setItem("slblr.typed-model", JSON.stringify(stored)), FROZEN.stored);
  const plain = page.url().split("?")[0];
  await page.goto("about:blank");
  await page.goto(plain);
  await until(page, "model", "kept.txt");
  await solvesTo(page, "15");
});

pageTest("a link that is cut short, or unpacks to too much, is refused", { route: FROZEN.link.replace(/(model=.{20})[^&]*/, "$1") }, async (page) => {
  assert.match(await page.getByRole("alert").innerText(), /damaged/);
  await page.goto(`${page.url().split("?")[0]}?model=${deflateRawSync(Buffer.alloc(9e6, 32)).toString("base64url")}`);
  await page.getByRole("alert").filter({ hasText: "larger than" }).waitFor();
});

pageTest("pauses, resumes, stops, and keeps a stopped run out of the next", { route: HARD }, async (page) => {
  await button(page, "Solve").click();
  await until(page, "objective", /\d/);
  await button(page, "Pause").click();
  await page.waitForTimeout(1000);
  const paused = await seconds(page);
  await page.waitForTimeout(500);
  assert.equal(await seconds(page), paused);
  await button(page, "Resume").click();
  await page.getByTestId("story").filter({ hasNotText: `after ${paused} s` }).waitFor();
  await button(page, "Stop").click();
  assert.equal(await field(page, "status"), "feasible");
  await button(page, "Solve").click();
  await until(page, "status", "running");
  await upload(page, ["tiny.txt", TINY]);
  await solvesTo(page, "15");
  await page.waitForTimeout(500);
  assert.equal(await field(page, "objective"), "15");
});

pageTest("a crashed worker gives a message, and the next run a fresh one", { route: HARD, expectErrors: true }, async (page) => {
  await until(page, "structure", /knapsacks/);
  const [worker] = await Promise.all([page.waitForEvent("worker"), button(page, "Solve").click()]);
  await until(page, "objective", /\d/);
  await worker.evaluate(() => setTimeout(() => { throw new RangeError("out of memory"); }));
  assert.match(await page.getByRole("alert").innerText(), /stopped unexpectedly/);
  await upload(page, ["tiny.txt", TINY]);
  await solvesTo(page, "15");
});

pageTest("names stay text, the table can be searched, and everything downloads", solve, async (page) => {
  const name = "<img/src=x/onerror=alert(1)>";
  await upload(page, ["<b>odd.mps", `ROWS\n N c\nCOLUMNS\n ${name} c -1\n y c -1\nBOUNDS\n UP b ${name} 2\n UP b y 3\nENDATA\n`]);
  await solvesTo(page, "-5");
  await page.getByLabel("Find in the tables").fill("IMG");
  assert.deepEqual(await cells(page, "tables"), [["Column", "Value"], [name, "2"]]);
  assert.equal(await page.locator("main img").count(), 0);
  assert.match(await downloaded(page, "Download trace"), /^seconds,iteration/);
  assert.match(await downloaded(page, "Download charts"), /^<svg/);
});

pageTest("generates an instance, and refuses a setting out of range", solve, async (page) => {
  await page.getByText("Generate an assignment problem").click();
  await page.getByLabel("Machines", { exact: true }).fill("3");
  await button(page, "Generate").click();
  await until(page, "structure", /^3 knapsacks/);
  await page.getByLabel("Time limit in seconds").fill("soon");
  await button(page, "Solve").click();
  assert.match(await page.getByRole("alert").innerText(), /cannot be “soon”/);
});

pageTest("a file too big for the browser gets the command line", { route: "#/solve?method=slr" }, async (page) => {
  await upload(page, ["huge plan.mps", Buffer.alloc(30_000_001, 32)]);
  assert.match(await page.getByRole("status").innerText(), /slblr solve 'huge plan.mps' --method slr/);
  assert.ok(await button(page, "Solve").isDisabled());
});

for (const [example, heading] of [["job-shop", "job,attempt"], ["batch-plant", "order,step"], ["timed-assignment", "job,machine"]]) {
  pageTest(`draws and saves the schedule of the ${example} example`, { route: `#/solve?example=${example}` }, async (page) => {
    await until(page, "structure", /job shop|plant|assignment/);
    await button(page, "Solve").click();
    await page.getByRole("img", { name: /^A Gantt chart of/ }).waitFor();
    assert.ok((await downloaded(page, "Download schedule")).startsWith(heading));
    assert.match(await downloaded(page, "Download chart"), /<svg/);
  });
}

pageTest("scrap20 gets a schedule, a bound and its bottleneck", { ...solve, needsInstances: true }, async (page) => {
  await upload(page, `${instances}/jobshop/scrap20.json`);
  await button(page, "Solve").click();
  await until(page, "objective", /^7[0-5]\./);
  await until(page, "bound", /^(6[7-9]|7\d)\./);
  await page.getByRole("img", { name: /Time is dearest on M3/ }).waitFor();
});

pageTest("draws the dispatch and the prices of the unit commitment example", { route: "#/solve?example=unit-commitment&time-limit=3" }, async (page) => {
  await until(page, "structure", /15 thermal generators/);
  await button(page, "Solve").click();
  await page.getByRole("img", { name: /^The output of \d+ units over 24 periods/ }).waitFor();
  await until(page, "uplift", /convex-hull prices/);
  assert.ok((await downloaded(page, "Download schedule")).startsWith("unit,period,on,power,reserve"));
  assert.match(await downloaded(page, "Download chart"), /price per MWh/);
});

pageTest("a Californian case of pglib-uc comes within 0.5%", { route: "#/solve?gap=0.005", needsInstances: true }, async (page) => {
  await upload(page, `${instances}/uc/ca_2014-09-01_reserves_3.json.gz`);
  await button(page, "Solve").click();
  await until(page, "story", /^Reached the gap/);
  await until(page, "objective", /^48[4-6]\d\d/);
});

pageTest("takes the three files of a stochastic program together", solve, async (page) => {
  const [core, time, stoch] = ["cor", "tim", "sto"].map((ending) => [`news.${ending}`, readFileSync(new URL(`../samples/smps/news.${ending}`, import.meta.url), "utf8")]);
  await upload(page, core, stoch, time);
  await until(page, "structure", /2 stages and 3 scenarios/);
  await solvesTo(page, "-9");
  await until(page, "schedule", /ORDER = 5/);
  assert.ok((await downloaded(page, "Download scenarios")).startsWith("scenario,probability,cost"));
  await upload(page, core, time, ["news.sto", stoch[1].replace("DEMAND    5", "NOTHING 5")]);
  await page.getByRole("alert").filter({ hasText: "news.sto, line 6" }).waitFor();
});
