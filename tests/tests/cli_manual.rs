//! The manual's `dpx` commands mean the same in sh, cmd and PowerShell.

use std::fs;
use std::path::Path;

/// Whether all three shells hand on the same words. Wildcards may pass, since `dpx` expands them.
fn is_portable(command: &str) -> bool {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || " -_./:=+*>".contains(letter);
    let parts: Vec<&str> = command.split('"').collect();
    let (mut bare, mut quoted) = (parts.iter().step_by(2), parts.iter().skip(1).step_by(2));
    parts.len() % 2 == 1
        && bare.all(|part| part.chars().all(is_plain))
        && quoted.all(|part| !part.contains(['$', '%', '`', '\\', '!']))
}

#[test]
fn what_the_shells_take_differently_is_known() {
    assert!(is_portable(r#"dpx set reel "a={b}, c" d=e *.dpx"#));
    for word in ["'a'", "a.%04d.dpx", "\"$PWD\"", "a.##.dpx", "a,b", "{a}", "~/a", "a\\b", "\"a"] {
        assert!(!is_portable(&format!("dpx {word}")), "{word}");
    }
}

#[test]
fn every_command_in_the_manual_is_portable() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|it| it == "md"));
    let mut count = 0;
    for page in pages.chain([root.join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        // A script that names its shell is for that one.
        let paragraphs = text.split("\n\n").filter(|paragraph| !paragraph.contains("#!/bin/sh"));
        let lines = paragraphs.flat_map(str::lines).map(str::trim_start);
        for command in lines.filter(|line| line.starts_with("dpx ")) {
            assert!(is_portable(command), "{}: {command}", page.display());
            count += 1;
        }
    }
    assert!(count > 50);
}
