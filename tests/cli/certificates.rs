//! `--certificate`, `slblr verify` and `export --priced`.

use crate::Folder;

fn with_plan() -> Folder {
    let folder = Folder::new();
    folder.ok("generate assignment --type d --machines 4 --jobs 20 --seed 3 --to plan.txt");
    folder
}

fn bound_of(report: &str) -> f64 {
    report.lines().last().unwrap().strip_prefix("proved bound ").unwrap().parse().unwrap()
}

#[test]
fn a_certificate_is_verified_and_tied_to_its_model() {
    let folder = with_plan();
    assert!(folder.json("solve plan.txt")["certified_bound"].is_null());
    for sense in ["", "--maximize"] {
        let result = folder.json(&format!("solve plan.txt --certificate plan.cert {sense}"));
        let report = folder.ok(&format!("verify plan.cert --model plan.txt {sense}"));
        assert!(report.contains("It is optimal.") && report.contains("is about plan.txt"), "{report}");
        assert_eq!([&result["certified_bound"], &result["objective"]], [bound_of(&report); 2]);
    }
    folder.fails(
        "verify plan.cert --model plan.txt",
        1,
        "line 3: this is not about plan.txt, which differs in the objective",
    );
    folder.fails("verify plan.cert --model tiny.txt --maximize", 1, "differs in column");
    folder.fails("solve plan.cert", 1, "this is a certificate");
    folder.fails("solve plan.txt --certificate plan.txt", 2, "already an input");
}

#[test]
fn a_model_with_a_row_less_is_another_model() {
    let folder = Folder::new();
    let model = "min\n obj: x + y\nst\n a: x + y >= 1\n b: x >= 3\ngeneral\n x y\nend\n";
    folder.write("both.lp", model);
    folder.write("one.lp", &model.replace(" b: x >= 3\n", ""));
    assert!(folder.ok("solve both.lp --certificate both.cert").contains("Certified  3\n"));
    folder.fails("verify both.cert --model one.lp", 1, "differs in the number of rows or columns");
}

#[test]
fn a_refusal_names_the_file_the_line_and_the_cause() {
    let folder = with_plan();
    folder.ok("solve plan.txt --certificate plan.cert");
    let bytes = std::fs::read(folder.0.path().join("plan.cert")).unwrap();
    std::fs::write(folder.0.path().join("half.cert"), &bytes[..bytes.len() / 2]).unwrap();
    folder.fails("verify half.cert", 1, "cut short");
    folder.fails("verify plan.txt", 1, "plan.txt, line 1: a certificate has `slblr-certificate` here");
    folder.fails("verify none.cert", 1, "none.cert");
    folder.write(
        "bold.cert",
        "slblr-certificate 1\nplaces 0\nminimize 0\ncolumn 1 0 1 1\nbound 1\nprice 1\nclose\nend\n",
    );
    folder.fails(
        "verify bold.cert",
        1,
        "bold.cert, line 7: this leaf proves 0, which falls short of the claim",
    );
}

#[test]
fn infeasibility_is_certified() {
    let folder = Folder::new();
    folder.write(
        "odd.lp",
        "min\n obj: x\nst\n a: x + y = 1\n b: y + z = 1\n c: x + z = 1\nbinary\n x y z\nend\n",
    );
    assert!(
        folder.ok("solve odd.lp --certificate odd.cert").contains("Certified  that there is no solution")
    );
    assert_eq!(bound_of(&folder.ok("verify odd.cert")), f64::INFINITY);
}

#[test]
fn what_is_left_out_is_named_and_an_older_file_stays() {
    let folder = Folder::new();
    folder.write("shop.json", include_str!("../samples/jobshop-v1.json"));
    folder.write("shop.cert", "older");
    let result = folder.json("solve shop.json --max-iterations 200 --certificate shop.cert");
    assert!(result["certified_bound"].is_null() && result["warnings"].to_string().contains("schedules"));
    assert_eq!(folder.read("shop.cert"), "older");
}

#[test]
fn the_priced_model_has_the_bound_as_its_optimum() {
    let folder = with_plan();
    folder.ok("generate stochastic --scenarios 4 --to farm.cor");
    for file in ["plan.txt", "farm.cor"] {
        let result =
            folder.json(&format!("solve {file} --prices-only --max-iterations 300 --prices prices.csv"));
        folder.ok(&format!("export {file} --priced prices.csv --to priced.mps"));
        let optimum = folder.json("solve priced.mps")["objective"].as_f64().unwrap();
        let bound = result["lagrangian_bound"].as_f64().unwrap();
        assert!((optimum - bound).abs() <= 1e-5 * bound.abs(), "{file}: {optimum} for {bound}");
    }
}

#[test]
fn prices_that_give_no_bound_are_refused() {
    let folder = Folder::new();
    folder.write("m.lp", "min\n obj: x + 2 y\nst\n need: x + y >= 1.5\nbinary\n x y\nend\n");
    let refuses = |prices: &str, message: &str| {
        folder.write("p.csv", prices);
        folder.fails("export m.lp --priced p.csv --to out.mps", 1, message);
    };
    refuses("row,multiplier\nneed,-1\n", "p.csv, line 2: \"need\" has a multiplier of the wrong sign");
    refuses("row,multiplier\nneed,1\n\nwant,1\n", "p.csv, line 4: \"want\" is neither");
    refuses("need,1\nneed,2\n", "line 2: \"need\" has a multiplier already");
    refuses("row,multiplier\nneed,much\n", "line 2: expected a multiplier");
    refuses("row,multiplier\n", "holds no multipliers");
    folder.fails("export m.lp --priced p.csv --to p.csv", 2, "already an input");
}

#[test]
fn repeated_entries_and_ranges_add_up_as_decimals() {
    let folder = Folder::new();
    folder.write("twice.lp", "max\n obj: x\nst\n a: 0.1 x + 0.2 x <= 0.9\ngeneral\n x\nend\n");
    let rows = "NAME\nROWS\n N obj\n G a\nCOLUMNS\n x obj -1 a 0.1\nRHS\n rhs a 0.7\nRANGES\n range a 0.1\n";
    folder.write("range.mps", &format!("{rows}BOUNDS\n UI bound x 100\nENDATA\n"));
    for (file, row) in [("twice.lp", "row -inf 0.9 0 0.3 # a"), ("range.mps", "row 0.7 0.8 0 0.1 # a")] {
        folder.ok(&format!("solve {file} --certificate out.cert"));
        let packed = std::fs::File::open(folder.0.path().join("out.cert")).unwrap();
        assert!(
            std::io::read_to_string(flate2::read::MultiGzDecoder::new(packed)).unwrap().contains(row),
            "{file}"
        );
    }
}

#[test]
fn free_columns_get_exact_multipliers() {
    let folder = Folder::new();
    let rows = "st\n a: 31 x + 10 y >= 1\n b: 11 x + 29 y >= 1\n";
    folder.write("free.lp", &format!("min\n obj: x + y\n{rows}bounds\n x free\n y free\nend\n"));
    let result = folder.json("solve free.lp --certificate free.cert");
    assert!((result["certified_bound"].as_f64().unwrap() - 39.0 / 789.0).abs() < 1e-7, "{result}");
}

#[test]
fn a_solution_that_beats_the_bound_is_pointed_out() {
    let folder = Folder::new();
    let model = "minimize 0\ncolumn 0 0 inf 1000\nrow 0.000001 inf 0 1\nsolution\nbound 0.001";
    folder
        .write("lean.cert", &format!("slblr-certificate 1\nplaces 6\n{model}\nprice 1 0 1000\nclose\nend\n"));
    assert!(folder.ok("verify lean.cert").contains("It beats the bound"));
}
