//! Small inputs with their right results, on each back end.

use std::path::Path;

use crate::Folder;

#[test]
fn each_listed_input_gets_its_result() {
    let faults = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/more-faults");
    let table = std::fs::read_to_string(faults.join("expected.csv")).unwrap();
    let backends = if cfg!(feature = "highs") { &["highs", "microlp"][..] } else { &["microlp"] };
    let folder = Folder::new();
    for (row, backend) in
        table.lines().skip(1).flat_map(|row| backends.iter().map(move |backend| (row, backend)))
    {
        let [file, flags, sense, status, objective, says] = row.split(',').collect::<Vec<_>>()[..] else {
            panic!("{row}");
        };
        let line = format!("solve {} {flags} --backend {backend}", faults.join(file).display());
        if status == "refused" {
            folder.fails(&line, 1, says);
            continue;
        }
        let result = folder.json(&line);
        assert!(result["status"] == status && result["sense"] == sense, "{line}: {result}");
        match objective.parse::<f64>() {
            Ok(optimum) => {
                let is_optimum = |field: &str| {
                    (result[field].as_f64().unwrap() - optimum).abs() <= 1e-6 * optimum.max(1.0)
                };
                assert!(is_optimum("objective") && is_optimum("bound"), "{line}: {result}");
            }
            Err(_) => assert_ne!(result["why_infeasible"].as_array().unwrap().len(), 0, "{line}: {result}"),
        }
    }
}
