//! The checker by itself, on certificates that are written by hand, frozen, cut short or far too large.

use std::io::{BufReader, Read};
use std::path::Path;

use slblr::internal::certify::MEMORY;
use slblr::internal::course::Cover;
use slblr_verify::verify;

fn said(lines: &str) -> Result<String, String> {
    let text = format!("slblr-certificate 1\nplaces 1\n{}\nend\n", lines.replace("; ", "\n"));
    verify(text.as_bytes(), MEMORY).map(|verdict| verdict.bound).map_err(|refusal| refusal.cause)
}

#[track_caller]
fn assert_refused(lines: &str, cause: &str) {
    let result = said(lines);
    assert!(result.as_ref().is_err_and(|found| found.contains(cause)), "{result:?}");
}

/// Three binaries, of which each two must hold a 1. The LP's bound is 1.5, and the optimum 2.
const TRIANGLE: &str = "minimize 0; column 1 0 1 1; column 1 0 1 1; column 1 0 1 1; row 1 inf 0 1 1 1; row 1 inf 1 1 2 1; row 1 inf 0 1 2 1";

#[test]
fn a_bound_is_rounded_up_only_over_integers() {
    assert_eq!(said(&format!("{TRIANGLE}; bound 2; price 2 0 1 1 1 2 1; close")).unwrap(), "2");
    let continuous = TRIANGLE.replace("column 1", "column 0");
    assert_refused(&format!("{continuous}; bound 2; price 2 0 1 1 1 2 1; close"), "proves 1.5");
    assert_refused(&format!("{continuous}; bound 2; up 1 1 0; close; close"), "no integer");
}

#[test]
fn the_solution_must_keep_the_model() {
    let with =
        |solution: &str| format!("{TRIANGLE}; solution {solution}; bound 2; price 2 0 1 1 1 2 1; close");
    assert!(said(&with("0 1 2 1")).is_ok());
    assert_refused(&with("0 1"), "breaks row 1");
    assert_refused(&with("0 0.5 1 0.5 2 0.5"), "column 0");
    assert_refused(&with("0 1 1 2"), "column 1");
}

#[test]
fn only_blocks_that_can_be_swapped_are_counted_together() {
    // Either block may take the job. Counting them asks that the first one does.
    let model = |costs: [u8; 2], sizes: [u8; 2]| {
        let columns = format!("column 1 0 1 {}; column 1 0 1 {}", costs[0], costs[1]);
        let rows = format!("row 1 inf 0 {} 1 {}", sizes[0], sizes[1]);
        format!(
            "minimize 0; {columns}; {rows}; bound 9; block 1 0; rows; block 1 1; rows; up 1 1 0 1; price 1; close; close"
        )
    };
    assert!(said(&model([9, 9], [1, 1])).is_ok());
    assert_refused(&model([9, 1], [1, 1]), "identical blocks");
    assert_refused(&model([9, 9], [1, 2]), "identical blocks");
    assert_refused(&model([9, 9], [1, 1]).replace("up 1 1 0 1", "up 1 1 0 0"), "identical blocks");
    // Listing the objective among a block's own rows must not hide its costs.
    let hidden = "minimize 0; column 1 0 1 9; column 1 0 1 0; row 1 inf 0 1 1 1; bound 9; block 1 0; rows 1; block 1 1; rows 1";
    assert_refused(&format!("{hidden}; up 1 1 0 1; price 1; close; close"), "identical blocks");
}

#[test]
fn blocks_with_different_bounds_are_widened_before_they_are_counted() {
    // Block 0 is columns 0 and 1, and block 1 is 2 and 3. Each must hold a 1. One has to take its first, and one its second.
    let model = "minimize 0; column 1 0 1 0; column 1 0 1 0; column 1 0 1 0; column 1 0 1 0; row 1 1 0 1 1 1; row 1 1 2 1 3 1; \
                 row 1 1 0 1 2 1; bound inf; block 1 0 1; rows 0; block 1 2 3; rows 1";
    // Each node has a solution in which the other block is the one that the count names.
    assert_refused(
        &format!("{model}; down 1 1 0; up 1 1 0 2; close; close; up 1 1 1 3; close; close"),
        "no bound",
    );
}

#[test]
fn a_slack_is_an_integer_only_if_its_rows_make_it_one() {
    let model = |side: &str| {
        format!(
            "minimize 0; column 1 0 1 0; column 0 0 inf 1; row {side} inf 0 1 1 1; bound 2; price 2 0 2; close"
        )
    };
    assert_eq!(said(&model("3")).unwrap(), "2");
    assert_refused(&model("2.5"), "proves 1.5");
}

#[test]
fn a_lemma_holds_only_as_far_as_its_tree_proves_it() {
    let with = |tree: &str| {
        format!(
            "{TRIANGLE}; bound 2; block 0 0 1 2; rows 0 1 2; price 1; lemma 0 1 1 1 2 1; {tree}; price 1 3 1; close; close"
        )
    };
    assert!(said(&with("up 1 1 0; price 1 1 1; close; price 1; close")).is_ok());
    assert_refused(&with("price 1 0 1; close"), "proves 1");
}

fn frozen() -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/certificates");
    let read = |path: std::path::PathBuf| {
        (path.file_stem().unwrap().to_str().unwrap().to_owned(), std::fs::read(path).unwrap())
    };
    std::fs::read_dir(folder).unwrap().map(|entry| read(entry.unwrap().path())).collect()
}

/// Each sample's name ends with its bound.
#[test]
fn version_1_still_verifies() {
    let mut all = String::new();
    for (name, bytes) in frozen() {
        assert_eq!(verify(&bytes[..], MEMORY).unwrap().bound, name.split_once("-bound-").unwrap().1);
        flate2::read::MultiGzDecoder::new(&bytes[..]).read_to_string(&mut all).unwrap();
    }
    for keyword in
        ["maximize", "solution", "drop", "sum", "combine", "block 0", "block 1", "lemma", "fix", "up", "down"]
    {
        assert!(all.contains(&format!("\n{keyword} ")), "{keyword}");
    }
}

#[test]
fn a_file_that_is_cut_short_or_damaged_is_refused() {
    for (name, packed) in frozen() {
        let mut plain = Vec::new();
        flate2::read::MultiGzDecoder::new(&packed[..]).read_to_end(&mut plain).unwrap();
        for bytes in [&packed[..], &plain[..plain.len() - 1]] {
            for length in (0..bytes.len()).rev().step_by(bytes.len() / 60 + 1) {
                assert!(verify(&bytes[..length], MEMORY).is_err(), "{name} at {length}");
            }
        }
        let mut damaged = packed.clone();
        damaged[packed.len() / 2] ^= 4;
        assert!(verify(&damaged[..], MEMORY).is_err(), "{name}");
    }
}

/// Repeats a text for ever.
struct Endless<'a>(std::iter::Cycle<std::str::Bytes<'a>>);

impl Read for Endless<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        buffer.fill_with(|| self.0.next().unwrap());
        Ok(buffer.len())
    }
}

#[test]
fn a_file_without_an_end_is_refused_within_the_memory() {
    let head = "slblr-certificate 1\nplaces 0\nminimize 0\ncolumn 1 -inf inf 0\n";
    let cases = [
        ("", "column 1 0 1 1\n", "more memory"),
        ("", "row 0 1 0 1\n", "more memory"),
        ("", "1", "too long"),
        ("bound 1\n", "sum 0\n", "more memory"),
        ("bound 1\n", "block 0 0\nrows\n", "more memory"),
        ("bound 1\n", "up 1 1 0\n", "more memory"),
        ("bound 1\nblock 0 0\nrows\nprice 1\n", "lemma 0 1\nclose\n", "more memory"),
    ];
    for (start, repeated, cause) in cases {
        let input = head.as_bytes().chain(start.as_bytes()).chain(Endless(repeated.bytes().cycle()));
        let refusal = verify(BufReader::new(input), 1_000_000).unwrap_err();
        assert!(refusal.cause.contains(cause), "{repeated}: {refusal:?}");
    }
}

#[test]
fn blocks_that_are_too_large_to_enumerate_are_refused() {
    let columns: String = (0..60).map(|column| format!("column 1 0 1 -{}\n", 1u64 << column)).collect();
    let terms: String = (0..60).map(|column| format!(" {column} {}", 1u64 << column)).collect();
    let all: String = (0..60).map(|column| format!(" {column}")).collect();
    for lower in ["-inf", "576460752303423000"] {
        let model = format!("minimize 0\n{columns}row {lower} 576460752303423999{terms}");
        let text = format!(
            "slblr-certificate 1\nplaces 0\n{model}\nbound 0\nblock 1{all}\nrows 0\nfix 1\nclose\nend\n"
        );
        let refusal = verify(text.as_bytes(), 1_000_000).unwrap_err();
        assert!(refusal.cause.contains("more memory") || refusal.proves.is_some(), "{refusal:?}");
    }
}

#[test]
fn the_lessons_tree_is_accepted_once_it_is_closed() {
    for seed in 0..200 {
        let cover = Cover::new(seed);
        let best = cover.optimum();
        let is_open = |fixed| {
            cover.node(fixed).filter(|node| node.bound <= best - 1.0 + 1e-9).and_then(|node| node.split)
        };
        let whole = cover.certificate(best + (seed % 9) as f64, best, &|_, fixed| is_open(fixed));
        let verdict = verify(whole.as_bytes(), MEMORY).unwrap();
        assert_eq!([verdict.bound, verdict.objective.unwrap()], [best.to_string(), best.to_string()]);
        assert!(verify(cover.certificate(best + 3.0, best + 3.0, &|_, _| None).as_bytes(), MEMORY).is_err());
    }
}

#[test]
fn the_checker_is_small_and_stands_alone() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/verify");
    let paths = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let sources = paths.filter(|path| path.extension().is_some_and(|ending| ending == "rs"));
    let source: String = sources.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let code = source.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    assert!(code.clone().count() < 1000, "{}", code.count());
    assert!(!["f64", "f32", "#[path", "include!"].iter().any(|word| source.contains(word)));
    assert!(!std::fs::read_to_string(folder.join("Cargo.toml")).unwrap().contains(".."));
}

#[test]
fn a_comment_among_skipped_lines_is_passed_over() {
    assert!(said("minimize 0; column 1 0 1 1; row 2 inf 0 1; bound inf;  # nothing; close").is_ok());
}

#[test]
fn lemmas_cannot_make_numbers_grow_without_end() {
    let huge = "9".repeat(400);
    let lemmas: String = (0..200).map(|row| format!("lemma 0 1; price 1 {row} {huge}; close; ")).collect();
    let proof = format!("bound 5; block 0 0; rows 0; price 1; {lemmas}price 1; close; close");
    assert_refused(&format!("minimize 0; column 1 0 1 1; row -1 inf 0 1; {proof}"), "wrong sign");
}
