//! Assignments in workbooks. In these texts a bar ends a row, and an apostrophe makes a cell text.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook};
use slblr::internal::tables::{template, xlsx};
use slblr::{Input, ReadOptions};

const COSTS: &str = "Who,Cut,Sew,Pack|Ann,9,2.125,7|Bo,6,4,3";
const HOURS: &str = "Who,Cut,Sew,Pack|Ann,3,2,4|Bo,2,3,1";
const CAPACITIES: &str = "Ann,5|Bo,6";

fn book(tabs: &[(&str, &str)]) -> Workbook {
    let mut book = Workbook::new();
    for (&(name, text), offset) in tabs.iter().zip(0..) {
        let tab = book.add_worksheet().set_name(name).unwrap();
        for (line, row) in text.split('|').zip(0..) {
            for (cell, column) in line.split(',').zip(offset..) {
                match cell.parse::<f64>() {
                    Ok(value) => tab.write_number(row, column, value),
                    Err(_) => tab.write_string(row, column, cell.trim_start_matches('\'').replace(';', ",")),
                }
                .unwrap();
            }
        }
    }
    book
}

fn read(mut book: Workbook) -> Result<Input, String> {
    slblr::read_bytes("plan.xlsx", &book.save_to_buffer().unwrap(), &ReadOptions::default())
        .map_err(|error| error.to_string())
}

fn three_tabs(costs: &str) -> Workbook {
    book(&[
        ("Capacity", CAPACITIES),
        ("Hours", HOURS),
        ("Read me", "Fill in the other tabs"),
        ("Costs", costs),
    ])
}

#[test]
fn tables_may_stand_on_one_tab_or_on_several() {
    let stacked = format!("Cost|{COSTS}||Hours|{HOURS}||Capacity|{CAPACITIES}");
    let wanted = crate::bare_numbers::read(&stacked.replace('|', "\n")).assignment.unwrap();
    assert_eq!(wanted.costs[1], 2.125);
    let mut with_formula = three_tabs(&COSTS.replace("Ann,9", "Ann,'9"));
    with_formula
        .worksheet_from_name("Costs")
        .unwrap()
        .write_formula(2, 4, Formula::new("=2*3").set_result("6"))
        .unwrap();
    let mut with_hidden = book(&[("Plan", &stacked), ("Old", COSTS)]);
    with_hidden.worksheet_from_name("Old").unwrap().set_hidden(true);
    for book in [
        book(&[("Sheet1", &stacked)]),
        book(&[("Plan", &stacked), ("Last week", COSTS)]),
        with_formula,
        with_hidden,
    ] {
        assert_eq!(read(book).unwrap().assignment.unwrap(), wanted);
    }
    let notes = read(three_tabs(COSTS)).unwrap().notes.join(" ");
    assert!(notes.contains("\"Read me\" has no numbers") && !notes.contains("line"), "{notes}");
}

#[test]
fn the_template_is_the_pages_example() {
    let example = crate::bare_numbers::read(include_str!("../../static/examples/assignment-sheet.csv"));
    let read = slblr::read_bytes("assignment.xlsx", &xlsx(&template()).unwrap(), &ReadOptions::default());
    assert_eq!(read.unwrap().assignment, example.assignment);
}

#[test]
fn a_fault_names_the_tab_and_the_row() {
    let fault = |book| read(book).unwrap_err();
    assert!(
        fault(three_tabs(&COSTS.replace("6,4", "6,four")))
            .starts_with("plan.xlsx: tab \"Costs\", row 3: expected a number")
    );
    // The other cells do not say what a comma means in this one.
    assert!(fault(three_tabs(&COSTS.replace("6,4", "6,'1;200"))).contains("may be 1200 or 1.200"));
    let mut with_time = three_tabs(COSTS);
    let (time, format) = (ExcelDateTime::from_hms(4, 30, 0).unwrap(), Format::new().set_num_format("hh:mm"));
    with_time.worksheet_from_name("Hours").unwrap().write_datetime_with_format(1, 2, time, &format).unwrap();
    assert!(fault(with_time).contains("found \"4:30\""));
    assert!(fault(book(&[("Notes", "Nothing yet")])).contains("no visible tab with numbers"));
}

#[test]
fn a_damaged_workbook_is_refused_and_a_far_cell_takes_no_memory() {
    let bytes = three_tabs(COSTS).save_to_buffer().unwrap();
    let wanted = read(three_tabs(COSTS)).unwrap().assignment;
    for place in (0..bytes.len()).step_by(7) {
        let mut flipped = bytes.clone();
        flipped[place] ^= 0x55;
        for damaged in [&bytes[..place], &flipped] {
            assert!(
                slblr::read_bytes("plan.xlsx", damaged, &ReadOptions::default())
                    .map_or(true, |input| input.assignment == wanted)
            );
        }
    }
    let mut far = three_tabs(COSTS);
    far.worksheet_from_name("Read me").unwrap().write_string(1_048_575, 16_383, "end").unwrap();
    assert_eq!(read(far).unwrap().assignment, wanted);
}
