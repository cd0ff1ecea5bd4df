//! Text in a spreadsheet's cell: it must not run as a formula, nor be taken for a number.

/// The cell that makes a field undefined, as in embARC. An empty cell changes nothing.
pub(crate) const NULL: &str = "NULL";

fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Whether a spreadsheet would save something else: `007` as 7, `2016:12` as a time, `1E5` as a number.
fn would_be_converted(text: &str) -> bool {
    let numeric = text.starts_with(|first: char| first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_digit() || b"-/:., eE+%".contains(&byte));
    let plain_number =
        text.len() < 12 && text.parse::<u64>().is_ok_and(|number| number.to_string() == text);
    (numeric && !plain_number && text.matches(':').count() < 3) || text == NULL
}

/// Puts an apostrophe before a formula.
pub(crate) fn guarded(text: &str) -> String {
    if is_formula(text.trim_start_matches('\'')) { format!("'{text}") } else { text.to_owned() }
}

/// Puts an apostrophe before a formula, and before text that would not come back as it is.
pub(crate) fn guarded_text(text: &str) -> String {
    if would_be_converted(text.trim_start_matches('\'')) {
        format!("'{text}")
    } else {
        guarded(text)
    }
}

/// Takes off an apostrophe that [`guarded_text`] would have put there, and no other.
#[cfg(feature = "archive")]
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| guarded_text(text) == cell).unwrap_or(cell)
}

/// A line of CSV. Whatever any dialect would split is quoted.
pub(crate) fn row(cells: impl Iterator<Item = String>) -> String {
    let quoted = |cell: String| match cell.contains([',', ';', '"', '\n', '\t', '|']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell,
    };
    cells.map(quoted).collect::<Vec<_>>().join(",") + "\r\n"
}
