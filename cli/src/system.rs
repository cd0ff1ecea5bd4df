//! What the command must see to on some systems before it starts.

use anyhow::Result;

use crate::outcome::usage;

/// Windows reads the end of `"reel\"` as a quotation mark within the argument, which then swallows
/// the ones after it, even `--dry-run`.
pub fn refuse_run_on_arguments() -> Result<()> {
    for argument in std::env::args_os().skip(1).filter(|_| cfg!(windows)) {
        let argument = argument.to_string_lossy();
        let marks = argument.matches('"').count();
        // Only a field's value has a use for a pair.
        let mut words_after_marks =
            argument.split("\" ").skip(1).flat_map(|it| it.split(' ').next());
        let is_one_value = argument.contains('=') && !words_after_marks.any(|it| it.contains('='));
        if marks % 2 == 1 || (marks > 0 && !is_one_value) {
            let advice = "leave out the backslash before a closing quotation mark, or double it";
            return Err(usage(format!("{argument}: {advice}")));
        }
    }
    Ok(())
}

/// `pack` holds every sound open, and macOS allows 256 open files unless a program asks for more.
pub fn allow_many_open_files() {
    #[cfg(unix)]
    let _ = rlimit::increase_nofile_limit(u64::MAX);
}
