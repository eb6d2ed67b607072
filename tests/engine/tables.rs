//! Solutions as tables, from the indices in their names.

use slblr::internal::tables::{Family, Layout, Solutions, csv, of_prices};
use slblr::{Model, Sense};

fn families(columns: &[(String, f64)], are_binary: bool) -> Vec<Family> {
    let mut model = Model::new(Sense::Minimize);
    for (name, _) in columns {
        model.add_integer(name, 0.0, 0.0..=if are_binary { 1.0 } else { 99.0 });
    }
    Solutions::new(&model, None).families(&Vec::from_iter(columns.iter().map(|column| column.1)))
}

/// Each table's lines, parted by bars.
fn shown(columns: &[(&str, f64)], are_binary: bool) -> Vec<String> {
    let columns: Vec<_> = columns.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
    families(&columns, are_binary)
        .iter()
        .map(|family| csv(&[family.whole_table()]).trim().replace('\n', "|"))
        .collect()
}

/// Ann works early and then late, Bo has the first day off, and Cy never works.
fn roster(spelling: &str) -> Vec<Family> {
    let mut columns = Vec::new();
    for (nurse, day, shift) in
        ["Ann", "Bo", "Cy"].iter().flat_map(|n| ["10", "9"].map(|d| ["E", "L"].map(|s| (*n, d, s)))).flatten()
    {
        let name = spelling
            .replace("{n}", nurse)
            .replace("{d}", day)
            .replace("{s}", shift)
            .replace("{k}", &columns.len().to_string());
        let works = [("Ann", "9", "E"), ("Ann", "10", "L"), ("Bo", "10", "E")].contains(&(nurse, day, shift));
        columns.push((name, f64::from(works)));
    }
    families(&columns, true)
}

#[test]
fn a_roster_is_a_grid_as_each_tool_spells_it() {
    let spellings = [
        "on_duty_{n}_{d}_{s}",
        "on_duty[{n},{d},{s}]",
        "on_duty[{n}, {d}, {s}]",
        "on_duty['{n}',{d},'{s}']",
        "on_duty({n}_{d}_{s})",
        "on_duty({n})({d})({s})",
        "on_duty_('{n}',_{d},_'{s}')",
        "on_duty({n},{d},{s})#{k}",
        "on_duty_{n},{d},{s}_",
        "on_duty${n}#{d}${s}",
    ];
    for spelling in spellings {
        let tables: Vec<_> = roster(spelling).iter().map(Family::whole_table).collect();
        assert_eq!(csv(&tables), "on_duty\nIndex 1,9,10\nAnn,E,L\nBo,,E\nCy,,\n", "{spelling}");
    }
    assert_eq!(roster("ward[{n}].x[{d},{s}]")[0].name, "ward.x");
}

#[test]
fn indices_can_be_swapped_and_no_choice_is_lost() {
    let family = &roster("x_{n}_{d}_{s}")[0];
    let table =
        |order: [usize; 3], is_grid| csv(&[family.table(&Layout { order: order.into(), is_grid }, 99).0]);
    assert_eq!(table([2, 1, 0], true), "x\nIndex 3,9,10\nE,Ann,Bo\nL,,Ann\n");
    assert_eq!(table([1, 0, 2], false), "x\nIndex 2,Index 1,Index 3\n9,Ann,E\n10,Ann,L\n10,Bo,E\n");
    let both = [("x_1_1_a", 1.0), ("x_1_1_b", 1.0), ("x_1_2_a", 1.0), ("x_2_1_a", 1.0)];
    assert_eq!(shown(&both, true), ["x|Index 1,1,2|1,\"a, b\",a|2,a,"]);
}

#[test]
fn pairs_are_listed_amounts_make_a_grid_and_the_rest_go_by_name() {
    let pairs = [("x_Ann_Cut", 0.0), ("x_Ann_Sew", 1.0), ("x_Bo_Cut", 1.0), ("x_Bo_Sew", 0.0)];
    assert_eq!(shown(&pairs, true), ["x|Index 1,Index 2|Ann,Sew|Bo,Cut"]);
    let amounts = [
        ("ship_Boston_1", 3.0),
        ("ship_New_York_1", 0.0),
        ("ship_Boston_2", 0.0),
        ("ship_New_York_2", 7.0),
        ("y1", 2.0),
        ("y2", 0.0),
        ("total_cost", 9.0),
    ];
    assert_eq!(
        shown(&amounts, false),
        ["ship|Index 1,1,2|Boston,3,|New_York,,7", "y|Index 1,Value|1,2", "values|Column,Value|total_cost,9"]
    );
    // These would fall into one cell.
    assert_eq!(shown(&[("x[1]", 1.0), ("x(1)", 2.0)], false), ["values|Column,Value|x[1],1|x(1),2"]);
}

#[test]
fn no_name_makes_it_panic_or_lose_a_value() {
    let letters = ["x", "_", "[", "]", "(", ",", "'", "é", "1", "#"];
    let name = |code: usize| (0..4).map(|place| letters[code / 10usize.pow(place) % 10]).collect::<String>();
    for stride in [1, 7, 13, 101] {
        let columns: Vec<_> = (0..10_000).step_by(stride).map(|code| (name(code), 2.0)).collect();
        let tables: Vec<_> = families(&columns, false).iter().map(Family::whole_table).collect();
        let cells = tables.iter().flat_map(|table| table.rows.concat());
        assert_eq!(
            cells.filter(|cell| *cell == slblr::internal::tables::Cell::Number(2.0)).count(),
            columns.len()
        );
    }
}

#[test]
fn prices_get_tables_too() {
    let prices =
        [("cover_0_E", 1.5), ("cover_0_L", 0.0), ("cover_1_E", 2.0), ("cover_1_L", -3.0), ("budget", 4.0)];
    let families =
        of_prices(&Model::new(Sense::Minimize), &prices.map(|(name, price)| (name.to_owned(), price)));
    let tables: Vec<_> = families.iter().map(Family::whole_table).collect();
    assert_eq!(csv(&tables), "prices of cover\nIndex 1,E,L\n0,1.5,\n1,2,-3\n\nprices\nRow,Price\nbudget,4\n");
}
