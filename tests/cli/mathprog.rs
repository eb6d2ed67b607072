//! Models in MathProg on the command line, and GLPK's examples beside `glpsol`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use slblr::{Model, ReadOptions, Sense};

use crate::Folder;

const DEPOTS: &str = include_str!("../samples/depots.mod");

#[test]
fn data_may_stand_apart_and_the_solution_is_printed() {
    let (folder, (model, data)) = (Folder::new(), DEPOTS.split_once("data;").unwrap());
    folder.write("depots.mod", model);
    folder.write("towns.dat", data);
    folder.write("wrong.dat", &data.replace("2 5,", "2 -5,"));
    let result = folder.json("solve depots.mod --data towns.dat --relax serve");
    assert_eq!((&result["objective"], &result["coupling_rows"]), (&36.0.into(), &3.into()));
    assert_eq!(result["printed"], "Spent: 36.0\nNorth  1 2\nSouth  Le Mans\n");
    assert!(folder.ok("solve depots.mod --data towns.dat").ends_with("South  Le Mans\n"));
    for (line, words) in [
        ("solve depots.mod", "depots.mod, line 10, column"),
        ("solve depots.mod --data wrong.dat", "wrong.dat, line 5, column"),
        ("solve towns.dat", "--data"),
        ("solve tiny.txt --data towns.dat", "only a model in MathProg"),
        ("solve depots.mod --data towns.dat --solution towns.dat", "towns.dat"),
    ] {
        let ended = folder.run(line);
        assert!(ended.code != 0 && ended.err.contains(words), "{line}: {}", ended.err);
    }
    assert_eq!(folder.read("towns.dat"), data);
}

#[test]
fn a_model_may_print_its_duals() {
    let folder = Folder::new();
    folder.write("lp.mod", "var x; minimize z: 3 * x; s.t. least: x >= 2; solve; printf '%g', least.dual;");
    assert_eq!(folder.json("solve lp.mod")["printed"], "3");
}

/// Every number of a model, under the names of its row and its column.
type Numbers = BTreeMap<(String, String), f64>;

fn numbers(model: &Model) -> Numbers {
    let mut numbers = Numbers::new();
    let mut put = |row: &str, column: &str, value| numbers.insert((row.to_owned(), column.to_owned()), value);
    put("", "is maximised", f64::from(model.sense() == Sense::Maximize));
    for column in model.columns() {
        let (name, ((lower, upper), is_integer)) = (model.column_name(column), model.domain(column));
        put("", name, model.cost(column));
        put("lower bound", name, lower);
        put("upper bound", name, upper);
        put("is integer", name, f64::from(is_integer));
    }
    for row in model.rows() {
        let name = model.row_name(row);
        put(name, "lower side", model.sides(row).0);
        put(name, "upper side", model.sides(row).1);
        for (column, value) in model.terms(row) {
            put(name, model.column_name(column), value);
        }
    }
    numbers
}

/// From GLPK's own format, which keeps more digits than MPS. It lists the objectives among the rows, without sides.
fn numbers_of_glpk(text: &str) -> Numbers {
    let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(' ').collect()).collect();
    let names: BTreeMap<_, _> = (lines.iter().filter(|words| matches!(words[..], ["n", "i" | "j", ..])))
        .map(|words| ((words[1], words[2]), words[3..].join(" ")))
        .collect();
    let number = |word: &str| word.parse::<f64>().unwrap();
    let range = |words: &[&str]| match *words {
        ["l", lower] => [number(lower), f64::INFINITY],
        ["u", upper] => [f64::NEG_INFINITY, number(upper)],
        ["d", lower, upper] => [number(lower), number(upper)],
        ["s", value] => [number(value); 2],
        _ => [f64::NEG_INFINITY, f64::INFINITY],
    };
    let described: BTreeMap<_, _> = lines
        .iter()
        .filter(|words| ["i", "j"].contains(&words[0]))
        .map(|words| ((words[0], words[1]), &words[2..]))
        .collect();
    let (is_mip, mut numbers) = (lines[0][1] == "mip", Numbers::new());
    let mut put = |row: &str, column: &str, value| numbers.insert((row.to_owned(), column.to_owned()), value);
    put("", "is maximised", f64::from(lines[0][2] == "max"));
    let is_objective = |row| described.get(&("i", row)).is_some_and(|words| *words == ["f"]);
    for (key, name) in &names {
        let words = described.get(key).copied();
        if key.0 == "j" {
            let (is_integer, [lower, upper]) = match words {
                None if is_mip => (true, [0.0, 1.0]),
                None => (false, [0.0, f64::INFINITY]),
                Some(words) if is_mip => (words[0] == "i", range(&words[1..])),
                Some(words) => (false, range(words)),
            };
            put("", name, 0.0);
            put("lower bound", name, lower);
            put("upper bound", name, upper);
            put("is integer", name, f64::from(is_integer));
        } else if !is_objective(key.1) {
            let [lower, upper] = words.map_or([0.0; 2], range);
            put(name, "lower side", lower);
            put(name, "upper side", upper);
        }
    }
    for words in &lines {
        match words[..] {
            ["a", _, "0", _] => None,
            ["a", "0", column, value] => put("", &names[&("j", column)], number(value)),
            ["a", row, column, value] if !is_objective(row) => {
                put(&names[&("i", row)], &names[&("j", column)], number(value))
            }
            _ => None,
        };
    }
    numbers
}

fn models_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| if path.is_dir() { models_in(&path) } else { vec![path] };
    paths.flat_map(within).filter(|path| path.extension().is_some_and(|ending| ending == "mod")).collect()
}

#[test]
#[ignore = "needs GLPK, which scripts/test installs"]
fn models_give_the_matrix_that_glpsol_gives() {
    // Only Debian's package has the examples, and a slim system leaves them out.
    let folders = ["static/examples", "tests/samples", "/usr/share/doc/glpk-utils/examples"].map(Path::new);
    let (mut compared, scratch) = (0, Folder::new());
    for path in folders.into_iter().filter(|folder| folder.exists()).flat_map(models_in) {
        let (path, mut options) = (path.canonicalize().unwrap(), ReadOptions::default());
        options.data.extend(Some(path.with_extension("dat")).filter(|data| data.exists()));
        let ours = match slblr::read_file(&path, &options) {
            Err(error)
                if ["`table` statements", "calendar function"]
                    .iter()
                    .any(|what| error.cause.contains(what)) =>
            {
                continue;
            }
            input => numbers(input.unwrap().problem.model()),
        };
        // On other processors, glpsol draws an expression's random numbers in another order.
        if !cfg!(target_arch = "x86_64") && std::fs::read_to_string(&path).unwrap().contains("Uniform") {
            continue;
        }
        let mut glpsol = Command::new("glpsol");
        glpsol.args(["--check", "--wglp", "out.glp", "-m"]).arg(&path).current_dir(scratch.0.path());
        glpsol.args(options.data.iter().flat_map(|data| [Path::new("-d"), data]));
        assert!(glpsol.output().unwrap().status.success(), "{path:?}");
        let theirs = numbers_of_glpk(&scratch.read("out.glp"));
        for ((place, a), (their_place, b)) in ours.iter().zip(&theirs) {
            let is_close = a == b || (a - b).abs() <= 1e-12 * a.abs().min(b.abs()).max(1.0);
            assert!(place == their_place && is_close, "{path:?}: {place:?} is {a}, {their_place:?} is {b}");
        }
        assert_eq!(ours.len(), theirs.len(), "{path:?}");
        compared += 1;
    }
    println!("{compared} models are the same");
    assert!(compared >= 3);
}
