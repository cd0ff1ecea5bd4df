//! FADGI's digitization process history: lines of `key=value` items in the user data.

use std::fmt;

use crate::header::is_filler;
use crate::{Reader, Result, Source, UserData};

/// The digitization process history: one line for the source film, one for the capture,
/// one for the stored file, and one for each later change.
///
/// Any text can be read as a history; [`History::problems`] says whether it is a valid one.
///
/// ```
/// use dpxkit::audit::History;
///
/// let history = History::parse("O=positive, G=16mm\nO=DPXv2,W=10-bit");
/// assert_eq!(history.lines()[1][1], ("W".to_owned(), "10-bit".to_owned()));
/// assert!(history.problems().is_empty());
/// assert_eq!(history.to_string(), "O=positive, G=16mm\r\nO=DPXv2, W=10-bit\r\n");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct History {
    lines: Vec<Vec<(String, String)>>,
}

impl History {
    /// The user identification that marks user data as a process history.
    pub(crate) const USER_ID: &'static str = "FADGI process history";

    /// The 13 keys and what each stands for.
    pub const KEYS: [(&'static str, &'static str); 13] = [
        ("O", "format"),
        ("G", "gauge"),
        ("C", "colour"),
        ("S", "sound"),
        ("D", "condition"),
        ("F", "frames per second"),
        ("A", "aspect ratio"),
        ("L", "timing or grading"),
        ("W", "bit depth"),
        ("R", "resolution"),
        ("M", "colour model"),
        ("N", "vendor or operator"),
        ("T", "free text"),
    ];

    /// The history in this file's user data, if that is what the user data is.
    pub fn of<S: Source>(reader: &Reader<S>) -> Result<Option<Self>> {
        Ok(Self::text_of(reader)?.map(|text| Self::parse(&text)))
    }

    /// The stored text, as it is spelled. Of other user data only the label is read.
    pub(crate) fn text_of<S: Source>(reader: &Reader<S>) -> Result<Option<String>> {
        let Some(range) = reader.layout().ok().and_then(|layout| layout.user_data_range()) else {
            return Ok(None);
        };
        let mut label = vec![0; (range.end - range.start).min(UserData::ID_SIZE as u64) as usize];
        reader.source().read_at(range.start, &mut label)?;
        if !UserData::from_bytes(label).id().is_some_and(|id| Self::is_user_id(&id)) {
            return Ok(None);
        }
        Ok(reader.user_data()?.map(|section| Self::stored_text(section.data())))
    }

    /// A section's data as far as the filler that may follow the text.
    pub(crate) fn stored_bytes(data: &[u8]) -> &[u8] {
        data.split(is_filler).next().unwrap_or_default()
    }

    pub(crate) fn stored_text(data: &[u8]) -> String {
        String::from_utf8_lossy(Self::stored_bytes(data)).into_owned()
    }

    /// The guideline's own label is longer than the field, so files hold it cut short.
    pub(crate) fn is_user_id(id: &str) -> bool {
        let id = id.trim().to_ascii_lowercase();
        id.eq_ignore_ascii_case(Self::USER_ID)
            || (id.len() >= 31 && "fadgi digitization process history".starts_with(&id))
    }

    /// Reads lines ended in any way. Blank lines and spaces around items are dropped.
    pub fn parse(text: &str) -> Self {
        let item = |item: &str| match item.split_once('=') {
            Some((key, value)) => (key.trim().to_owned(), value.trim().to_owned()),
            None => (String::new(), item.trim().to_owned()),
        };
        let lines = text.split(['\r', '\n']).map(|line| {
            let items = line.split(',').filter(|item| !item.trim().is_empty());
            items.map(item).collect::<Vec<_>>()
        });
        Self { lines: lines.filter(|line| !line.is_empty()).collect() }
    }

    /// Each line's `(key, value)` items. Text without a key has an empty one.
    pub fn lines(&self) -> &[Vec<(String, String)>] {
        &self.lines
    }

    /// What breaks the guideline, one sentence each; empty for a valid history.
    pub fn problems(&self) -> Vec<String> {
        let is_key = |key: &str| Self::KEYS.iter().any(|(known, _)| *known == key);
        let starts_with_key =
            |text: &str| text.split_once('=').is_some_and(|(key, _)| is_key(key.trim()));
        let mut problems = Vec::new();
        if self.lines.is_empty() {
            problems.push("the history has no lines".to_owned());
        }
        for (number, line) in (1..).zip(&self.lines) {
            for (key, value) in line {
                let problem = if key.is_empty() {
                    format!("{value:?} has no key (a value cannot hold a comma; use a semicolon)")
                } else if !is_key(key) {
                    format!("{key:?} is not one of the keys O G C S D F A L W R M N T")
                } else if key != "T" && value.split(';').skip(1).any(starts_with_key) {
                    format!("{value:?} holds another item; join items with commas")
                } else if value.is_empty() {
                    format!("{key} has no value")
                } else if !value.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
                    format!("{value:?} is not printable ASCII")
                } else {
                    continue;
                };
                problems.push(format!("line {number}: {problem}"));
            }
        }
        problems
    }

    /// Whether the last lines are those of `tail`.
    pub(crate) fn ends_with(&self, tail: &Self) -> bool {
        self.lines.ends_with(&tail.lines)
    }
}

/// The stored form: items joined by a comma and a space, each line ended by CR LF.
impl fmt::Display for History {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in &self.lines {
            for (index, (key, value)) in line.iter().enumerate() {
                let comma = if index == 0 { "" } else { ", " };
                let equals = if key.is_empty() { "" } else { "=" };
                write!(out, "{comma}{key}{equals}{value}")?;
            }
            out.write_str("\r\n")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loose_spacing_is_read_and_written_back_tidy() {
        let history = History::parse("O=print, A=4:3,D=warped\r\n\r\nO=DPXv2, T= a; b , N=Lab\r");
        assert!(history.problems().is_empty());
        assert_eq!(history.to_string(), "O=print, A=4:3, D=warped\r\nO=DPXv2, T=a; b, N=Lab\r\n");
    }

    #[test]
    fn each_problem_names_its_line() {
        let problems = History::parse("O=print\nX=1, T=a, b\nG=, N=é").problems();
        let starts =
            ["line 2: \"X\" is not", "line 2: \"b\" has no key", "line 3: G has", "line 3: \"é\""];
        assert_eq!(problems.len(), starts.len());
        for (problem, start) in problems.iter().zip(starts) {
            assert!(problem.starts_with(start), "{problem}");
        }
    }

    #[test]
    fn semicolons_do_not_join_items() {
        assert!(History::parse("O=print; G=35mm").problems()[0].contains("join items with commas"));
        assert!(History::parse("D=warped; torn, T=lamp; F=2.8").problems().is_empty());
    }

    #[test]
    fn both_labels_mark_a_history() {
        assert!(History::is_user_id("FADGI Process History"));
        assert!(History::is_user_id("FADGI digitization process histo"));
        assert!(History::is_user_id("FADGI digitization process hist"));
        assert!(!History::is_user_id("FADGI"));
    }
}
