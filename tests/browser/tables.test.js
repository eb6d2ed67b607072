// Answers as tables.
import assert from "node:assert/strict";
import { button, cells, downloaded, instances, pageTest, solvesTo, until, upload } from "./harness.js";

// Ann is cheapest in the morning and Bo at night, but on day 2 it is the other way round.
function roster() {
  const slots = [1, 2, 3].flatMap((day) => ["E", "L"].map((shift) => [day, shift]));
  const x = (nurse, day, shift) => `x_${nurse}_${day}_${shift}`;
  const all = ["Ann", "Bo"].flatMap((nurse) => slots.map(([day, shift]) => [x(nurse, day, shift), ((nurse === "Ann") === (shift === "E")) === (day !== 2) ? 1 : 3]));
  const covers = slots.map(([day, shift]) => `cover_${day}_${shift}: ${x("Ann", day, shift)} + ${x("Bo", day, shift)} >= 1`);
  const limits = ["Ann", "Bo"].map((nurse) => `hours_${nurse}: ${slots.map((slot) => x(nurse, ...slot)).join(" + ")} <= 3`);
  return ["Minimize", all.map(([name, cost]) => `${cost} ${name}`).join(" + "), "Subject To", ...covers, ...limits, "Binary", ...all.map(([name]) => name), "End", ""].join("\n ");
}

pageTest("a roster is a grid whose indices can be swapped, and downloads as it is arranged", { route: "#/solve" }, async (page) => {
  await upload(page, ["roster.lp", roster()]);
  await solvesTo(page, "6");
  assert.deepEqual(await cells(page, "tables"), [["Index 1", "1", "2", "3"], ["Ann", "E", "L", "E"], ["Bo", "L", "E", "L"]]);
  await page.getByLabel("In the cells").selectOption({ label: "Index 1: Ann, Bo" });
  assert.deepEqual((await cells(page, "tables")).slice(1), [["E", "Ann", "Bo", "Ann"], ["L", "Bo", "Ann", "Bo"]]);
  assert.equal(await downloaded(page, "As CSV: the tables"), "x\nIndex 3,1,2,3\nE,Ann,Bo,Ann\nL,Bo,Ann,Bo\n");
  assert.match(await downloaded(page, "Download tables", "latin1"), /^PK[^]*xl\/workbook.xml/);
  await page.getByLabel("As a grid").first().press("Space");
  assert.equal((await cells(page, "tables")).length, 7);
});

pageTest("an assignment reads person and job, and its prices go by job", { route: "#/solve?example=assignment-sheet" }, async (page) => {
  await solvesTo(page, "255");
  const [heading, ...rows] = await cells(page, "tables");
  assert.deepEqual([heading, rows.length, rows.find((row) => row[1] === "Roofing")], [["Person or machine", "Job"], 5, ["Ben", "Roofing"]]);
  assert.deepEqual((await cells(page, "price-tables")).slice(1).map((row) => row[0]), ["Wiring", "Tiling", "Painting", "Plumbing", "Roofing"]);
});

pageTest("a public roster has nurses down and days across", { route: "#/solve", needsInstances: true }, async (page) => {
  await upload(page, `${instances}/classic/nurse_Instance4.mps.gz`);
  await button(page, "Solve").click();
  await until(page, "status", "optimal");
  const [heading, ...rows] = await cells(page, "tables");
  assert.deepEqual([heading.length, rows.map((row) => row[0]).join("")], [29, "ABCDEFGHIJ"]);
  assert.deepEqual([...new Set(rows.flatMap((row) => row.slice(1)))].sort(), ["", "E", "L"]);
  assert.deepEqual((await cells(page, "price-tables"))[0], ["Index 1", "E", "L"]);
});
