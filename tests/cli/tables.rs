//! `--table`, and workbooks on their way through LibreOffice.

use std::process::Command;

use crate::Folder;

const SHEET: &str = include_str!("../../static/examples/assignment-sheet.csv");

#[test]
fn a_table_has_the_solution_and_the_prices() {
    let folder = Folder::new();
    folder.write("week.csv", &SHEET.replace("Anna", "Anna_Maria"));
    folder.ok("solve week.csv --table out.csv");
    let text = folder.read("out.csv");
    assert!(
        text.starts_with("assignment\nPerson or machine,Job\nAnna_Maria,")
            && text.contains("\nBen,Roofing\n"),
        "{text}"
    );
    assert!(text.contains("\n\nprices of job") && text.contains("\nIndex 1,Price\nWiring,"), "{text}");
    folder.fails("solve week.csv --table out.ods", 2, "writes .xlsx or .csv");
    folder.fails("solve week.csv --table week.csv", 2, "already an input");
}

fn convert(folder: &Folder, file: &str, format: &str) {
    let profile = format!("-env:UserInstallation=file://{}/profile", folder.0.path().display());
    let arguments = [&profile, "--headless", "--convert-to", format, "--outdir", "saved", file];
    let output = Command::new("soffice").args(arguments).current_dir(folder.0.path()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
#[ignore = "needs LibreOffice, which scripts/test installs"]
fn libreoffice_saves_a_workbook_that_reads_the_same_and_keeps_text_as_text() {
    let folder = Folder::new();
    let mut tables = slblr::internal::tables::template();
    for table in &mut tables[..2] {
        table.heading[1..4].clone_from_slice(&["=1+1", "007 b", "Übergabe"].map(String::from));
    }
    std::fs::write(folder.0.path().join("week.xlsx"), slblr::internal::tables::xlsx(&tables).unwrap())
        .unwrap();
    for format in ["xlsx", "ods"] {
        convert(&folder, "week.xlsx", format);
        assert_eq!(folder.json(&format!("solve saved/week.{format} --table out.xlsx"))["objective"], 255.0);
    }
    folder.write(
        "odd.mps",
        "ROWS\n N c\nCOLUMNS\n x[007] c -1\n x[1e3] c -1\nBOUNDS\n UP b x[007] 2.5\n UP b x[1e3] 3\nENDATA\n",
    );
    folder.ok("solve odd.mps --table odd.xlsx");
    // This has LibreOffice put quotes around text alone.
    let with_quotes = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,true";
    convert(&folder, "out.xlsx", with_quotes);
    convert(&folder, "odd.xlsx", with_quotes);
    let text = folder.read("saved/out.csv") + &folder.read("saved/odd.csv");
    for wanted in [",\"=1+1\"\n", ",\"Übergabe\"\n", "\"Ben\",\"Roofing\"\n", "\"007\",2.5\n", "\"1e3\",3\n"]
    {
        assert!(text.contains(wanted), "{wanted} in {text}");
    }
}
