use std::path::Path;
use std::process::Command;

use crate::Folder;

#[test]
fn a_generated_case_gets_its_schedule_prices_chart_and_uplift() {
    let folder = Folder::new();
    folder.ok("generate unit-commitment --generators 8 --periods 12 --to case.json");
    let line = "solve case.json --max-iterations 1000 --schedule s.csv --prices p.csv --chart c.svg --solution s.sol";
    assert!(folder.ok(line).contains("\nUplift "));
    let (schedule, prices) = (folder.read("s.csv"), folder.read("p.csv"));
    assert!(
        schedule.starts_with("unit,period,on,power,reserve\ncoal_1,1,1,") && schedule.lines().count() == 121
    );
    assert!(prices.starts_with("row,multiplier\ndemand_1,") && prices.contains("\nreserves_12,"));
    assert!(["demand", "price per MWh", "coal_1"].iter().all(|word| folder.read("c.svg").contains(word)));
    folder.ok("export case.json --to case.mps");
    let cost = |file: &str| {
        folder.ok(&format!("check {file} s.sol")).rsplit(' ').next().unwrap().trim().parse::<f64>().unwrap()
    };
    assert!((cost("case.json") - cost("case.mps")).abs() < 1e-4);
}

#[test]
fn any_model_lists_its_prices() {
    let folder = Folder::new();
    folder.write("six.lp", include_str!("../../static/examples/six-variables.lp"));
    folder.write("six.dec", include_str!("../../static/examples/by-column.dec"));
    folder.ok("solve six.lp --prices-only --max-iterations 3000 --prices p.csv");
    let prices: Vec<f64> = folder
        .read("p.csv")
        .lines()
        .skip(1)
        .map(|line| line.split(',').nth(1).unwrap().parse().unwrap())
        .collect();
    assert!(prices.len() == 2 && (prices[0] - 0.6).abs() < 1e-3 && prices[1].abs() < 1e-3, "{prices:?}");
    assert!(folder.run("solve six.lp --whole --prices p.csv").err.contains("No row was priced"));
    assert_eq!(folder.read("p.csv"), "row,multiplier\n");
    folder.fails("solve six.lp --prices six.lp", 2, "six.lp");
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn the_independent_checker_passes_a_public_cases_schedule() {
    let instances = std::env::var("SLBLR_INSTANCES").unwrap();
    let (folder, case) = (Folder::new(), format!("{instances}/uc/rts_gmlc_2020-01-27.json.gz"));
    let cost = folder.json(&format!("solve {case} --max-iterations 1000 --schedule s.csv"))["objective"]
        .as_f64()
        .unwrap();
    let checker = Path::new(&instances).join("../tools/check-uc");
    let output =
        Command::new("python3").arg(checker).arg(case).arg(folder.0.path().join("s.csv")).output().unwrap();
    let checked: f64 =
        String::from_utf8_lossy(&output.stdout).trim().parse().unwrap_or_else(|_| panic!("{output:?}"));
    assert!((checked - cost).abs() < 1e-3, "{checked} {cost}");
}
