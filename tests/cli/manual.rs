//! The commands and files that the manual and `--help` show.

use std::path::Path;

use crate::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The contents of each block of code in a language, over the README and all pages.
fn blocks(language: &str) -> Vec<String> {
    let pages = std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let own = |text: String| -> Vec<String> {
        text.split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.strip_prefix(&format!("{language}\n")))
            .map(str::to_owned)
            .collect()
    };
    pages
        .chain([Path::new(ROOT).join("README.md")])
        .flat_map(|page| own(std::fs::read_to_string(page).unwrap()))
        .collect()
}

/// Runs the lines that call the command line, for few iterations. Returns how many there were.
fn run_all(folder: &Folder, text: &str) -> usize {
    let calls = text.lines().filter_map(|line| {
        ["slblr ", "scripts/run "].iter().find_map(|start| line.trim().strip_prefix(start))
    });
    let calls = calls
        .map(|call| call.split(['#', '>']).next().unwrap().replace("static/", &format!("{ROOT}/static/")));
    let runnable: Vec<String> =
        calls.filter(|call| !call.trim().is_empty() && !call.contains("FOLDER")).collect();
    for call in &runnable {
        folder
            .ok(&format!("{call}{}", if call.starts_with("solve") { " --max-iterations 1000" } else { "" }));
    }
    runnable.len()
}

#[test]
fn the_manuals_commands_run() {
    assert!(blocks("sh").iter().map(|block| run_all(&Folder::new(), block)).sum::<usize>() >= 9);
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
