//! The commands and files that the manual and `--help` show.

use std::path::{Path, PathBuf};

use crate::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let read = |path: PathBuf| (path.clone(), std::fs::read_to_string(path).unwrap());
    paths.chain([Path::new(ROOT).join("README.md")]).map(read).collect()
}

/// A page's blocks of code, each with its language.
fn blocks_of(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// The contents of each block in a language, over all pages.
fn blocks(language: &str) -> Vec<String> {
    let pages = pages();
    let all = pages.iter().flat_map(|(_, page)| blocks_of(page));
    all.filter(|(found, _)| *found == language).map(|(_, code)| code.to_owned()).collect()
}

/// Runs a line that calls the command line, and returns what it prints. A solve is bounded by iterations.
fn run_line(folder: &Folder, line: &str, iterations: u32) -> Option<String> {
    let call = ["slblr ", "scripts/run "].iter().find_map(|start| line.trim().strip_prefix(start))?;
    let call = call
        .split(['#', '>'])
        .next()
        .unwrap()
        .replace("static/", &format!("{ROOT}/static/"))
        .replace('\'', "");
    let limit =
        if call.starts_with("solve") { format!(" --max-iterations {iterations}") } else { String::new() };
    (!call.contains("FOLDER")).then(|| folder.ok(&format!("{call}{limit}")))
}

fn run_all(folder: &Folder, text: &str) -> usize {
    text.lines().filter_map(|line| run_line(folder, line, 1000)).count()
}

/// A model whose first line names it is saved, and an `output` is printed by the block before it, apart from each `…`.
#[test]
fn the_manuals_commands_run_and_print_what_it_shows() {
    let (mut commands, mut outputs) = (0, 0);
    for (path, page) in pages() {
        let folder = Folder::new();
        let blocks: Vec<_> = blocks_of(&page).collect();
        let mut printed = String::new();
        for (place, &(language, code)) in blocks.iter().enumerate() {
            let name = code.lines().next().and_then(|line| line.strip_prefix(['#', '\\'])).map(str::trim);
            if let Some(name) = name.filter(|name| name.ends_with(".lp") || name.ends_with(".mod")) {
                folder.write(name, code);
            } else if language == "sh" {
                let is_shown = blocks.get(place + 1).is_some_and(|(language, _)| *language == "output");
                let run = |line: &str| {
                    let printed = run_line(&folder, line, if is_shown { 1_000_000 } else { 1000 });
                    printed.unwrap_or_else(|| panic!("{}: no test can run {line}", path.display()))
                };
                printed = code.lines().map(run).collect();
                commands += code.lines().count();
            } else if language == "output" {
                for piece in code.split(['\n', '…']) {
                    assert!(
                        printed.contains(piece.trim()),
                        "{}: {piece} is not in {printed}",
                        path.display()
                    );
                }
                outputs += 1;
            }
        }
    }
    assert!(commands >= 25 && outputs >= 5, "{commands} {outputs}");
}

#[test]
fn the_manuals_links_lead_somewhere() {
    let anchor = |heading: &str| -> String {
        let letters = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        letters.chars().filter(|letter| letter.is_alphanumeric() || *letter == '-').collect()
    };
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        for link in prose
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                let text = std::fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted)
            };
            assert!(target.exists() && (wanted.is_empty() || has_heading()), "{}: {link}", path.display());
        }
    }
}

#[test]
fn the_manuals_models_are_solved() {
    let (folder, models) =
        (Folder::new(), [blocks("json"), blocks("lp"), blocks("csv"), blocks("ampl")].concat());
    assert!(models.len() >= 4);
    for model in models {
        folder.write("model", &model);
        assert!(folder.json("solve model --max-iterations 500")["objective"].is_number(), "{model}");
    }
}

#[test]
fn the_manuals_certificate_holds() {
    let folder = Folder::new();
    folder.write("example.cert", &blocks("certificate")[0]);
    assert!(folder.ok("verify example.cert").contains("It is optimal."));
}

#[test]
fn the_examples_in_the_help_run() {
    let folder = Folder::new();
    for command in
        ["", "generate", "solve", "check", "verify", "inspect", "export", "experiment", "completions"]
    {
        assert!(run_all(&folder, &folder.ok(&format!("{command} --help"))) > 0, "{command}");
    }
    assert!(folder.ok("completions zsh").contains("--warm-start"));
}

/// Flags may be added to the list, but none may leave it.
#[test]
fn every_released_flag_is_still_there() {
    let folder = Folder::new();
    for (command, flags) in
        include_str!("../samples/flags.txt").lines().map(|line| line.split_once(':').unwrap())
    {
        let help = folder.ok(&format!("{command} --help"));
        let known: Vec<&str> = help.split([' ', '\n', ',', ']']).collect();
        flags.split_whitespace().for_each(|flag| assert!(known.contains(&flag), "{command} {flag}"));
    }
}
