//! Dates as people, spreadsheets and other DPX writers spell them.

use crate::audit::date_spelling;
use crate::{DateTime, Version};

/// How to read a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 1 February.
    DayFirst,
    /// 2 January.
    MonthFirst,
}

/// How dates are written into a header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateStyle {
    /// The spelling of the file's own version, such as `2016:03:22:19:07:12Z`.
    #[default]
    Smpte,
    /// `2016-03-22T19:07:12Z`, which embARC asks for.
    Iso,
}

impl DateStyle {
    pub(super) fn spell(self, date: &DateTime, version: Version) -> String {
        match self {
            Self::Iso => date.to_string(),
            Self::Smpte => date_spelling(date, version),
        }
    }
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const NOT_A_DATE: &str =
    "is not a date; write it as 2016-03-22T19:07:12Z, 2016-03-22, 2016-03 or 2016";

/// The runs of digits and of letters in a date, sorted by what they are.
#[derive(Default)]
struct Tokens<'a> {
    numbers: Vec<&'a str>,
    month: Option<u32>,
    afternoon: Option<bool>,
    zone: String,
}

/// Reads a date without guessing or dropping anything. The error completes a sentence that
/// starts with the text.
pub(super) fn parse(text: &str, order: Option<DateOrder>) -> Result<DateTime, &'static str> {
    let (text, offset) = split_offset(text.trim());
    let mut tokens = Tokens::read(text)?;
    if let Some(offset) = offset {
        if !matches!(tokens.zone.as_str(), "" | "Z") {
            return Err(NOT_A_DATE);
        }
        tokens.zone = offset;
    }
    let mut parts = tokens.year_first(order)?;
    if let Some(afternoon) = tokens.afternoon {
        let hour = parts.get_mut(3).filter(|hour| (1..=12).contains(*hour)).ok_or(NOT_A_DATE)?;
        *hour = *hour % 12 + if afternoon { 12 } else { 0 };
    }
    if parts.len() > 6 || (parts.len() < 4 && !tokens.zone.is_empty()) {
        return Err(NOT_A_DATE);
    }
    let rest: String = parts[1..].iter().map(|part| format!(":{part:02}")).collect();
    let plain = format!("{:04}{rest}{}", parts[0], tokens.zone);
    plain.parse().map_err(|_| "is a day or a time that does not exist")
}

/// Takes a closing `+hh`, `-hhmm` or `+hh:mm` off a date that has a time of day.
fn split_offset(text: &str) -> (&str, Option<String>) {
    let offset = text.rfind(['+', '-']).and_then(|at| {
        let (before, offset) = text.split_at(at);
        let digits = offset[1..].replacen(':', "", 1);
        let has_time =
            before.contains([':', 'T']) && before.bytes().filter(u8::is_ascii_digit).count() >= 9;
        let well_formed =
            matches!(digits.len(), 2 | 4) && digits.bytes().all(|byte| byte.is_ascii_digit());
        // In 2016:03:22-19:07 the hyphen only separates, and too few digits come before it.
        (has_time && well_formed && &digits[..2] <= "14" && &digits[2..] < "60")
            .then(|| (before, format!("{}{digits}", &offset[..1])))
    });
    offset.map_or((text, None), |(before, offset)| (before, Some(offset)))
}

impl<'a> Tokens<'a> {
    fn read(mut text: &'a str) -> Result<Self, &'static str> {
        let mut tokens = Self::default();
        while let Some(first) = text.chars().next() {
            let same_kind = |other: char| {
                (first.is_ascii_digit() && other.is_ascii_digit())
                    || (first.is_ascii_alphabetic() && other.is_ascii_alphabetic())
            };
            let end =
                text.find(|other| !same_kind(other)).unwrap_or(text.len()).max(first.len_utf8());
            let (token, rest) = text.split_at(end);
            text = rest;
            match first {
                '0'..='9' => tokens.numbers.push(token),
                'a'..='z' | 'A'..='Z' => tokens.word(token)?,
                // A fraction of a second that says nothing.
                '.' if tokens.numbers.len() == 6 => text = text.trim_start_matches('0'),
                // Within the time, a hyphen could only start an offset, and it was not one.
                '-' if tokens.numbers.len() > 3 => return Err(NOT_A_DATE),
                ':' | '-' | '/' | '.' | ',' | '_' => {}
                _ if first.is_whitespace() => {}
                _ => return Err(NOT_A_DATE),
            }
        }
        Ok(tokens)
    }

    fn word(&mut self, word: &str) -> Result<(), &'static str> {
        let lower = word.to_ascii_lowercase();
        let names = |name: &&str| lower.len() >= 3 && name.starts_with(&lower);
        match lower.as_str() {
            "t" | "st" | "nd" | "rd" | "th" | "at" => {}
            "am" | "pm" => self.afternoon = Some(lower == "pm"),
            "z" | "utc" | "gmt" => self.zone = "Z".to_owned(),
            _ if WEEKDAYS.iter().any(names) => {}
            _ => match MONTHS.iter().position(names) {
                Some(month) if self.month.is_none() => self.month = Some(month as u32 + 1),
                None if self.zone.is_empty()
                    && (3..=4).contains(&word.len())
                    && self.numbers.len() > 3 =>
                {
                    self.zone = word.to_ascii_uppercase();
                }
                _ => return Err(NOT_A_DATE),
            },
        }
        Ok(())
    }

    fn year_first(&self, order: Option<DateOrder>) -> Result<Vec<u32>, &'static str> {
        let mut numbers = self.numbers.clone();
        if self.month.is_none()
            && numbers.first().is_some_and(|first| matches!(first.len(), 8 | 14))
        {
            let pairs = |run: &'a str| {
                (0..run.len()).step_by(2).map(move |at| &run[at..run.len().min(at + 2)])
            };
            let (year, rest) = numbers[0].split_at(4);
            numbers = [year]
                .into_iter()
                .chain(pairs(rest))
                .chain(numbers[1..].iter().flat_map(|run| pairs(run)))
                .collect();
        }
        let Some(year_at) = numbers.iter().position(|number| number.len() == 4) else {
            return Err(match numbers.as_slice() {
                [serial, ..] if serial.len() == 5 => {
                    "looks like a spreadsheet's day number; format the column as a date or as text"
                }
                [_, _, ..] => "has no four-digit year; write it as 2016-03-22",
                _ => NOT_A_DATE,
            });
        };
        let year = numbers.remove(year_at);
        if numbers.iter().any(|number| number.len() > 2) {
            return Err(NOT_A_DATE);
        }
        let mut parts: Vec<u32> =
            [year].iter().chain(&numbers).filter_map(|number| number.parse().ok()).collect();
        match (self.month, year_at) {
            // The year is last in "Tue Mar 22 19:07:12 2016".
            (Some(month), 0 | 1 | 4) => parts.insert(1, month),
            (None, 0) => {}
            (None, 1) if parts.len() == 2 => {}
            (None, 2) => {
                let (first, second) = (parts[1], parts[2]);
                let day_first = match order {
                    Some(order) => order == DateOrder::DayFirst,
                    None if first > 12 || second > 12 || first == second => first > 12,
                    None => {
                        return Err(
                            "could have the day or the month first; write it as 2016-03-22, or give the date order",
                        );
                    }
                };
                if day_first {
                    parts.swap(1, 2);
                }
            }
            _ => return Err(NOT_A_DATE),
        }
        Ok(parts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn smpte(text: &str) -> Result<String, &'static str> {
        parse(text, None).map(|date| DateStyle::Smpte.spell(&date, Version::V2))
    }

    #[test]
    fn spellings_of_one_moment_agree() {
        for text in [
            "2016:03:22:19:07:12",
            "2016-03-22T19:07:12",
            "2016/3/22 19:07:12",
            "22.03.2016 19:07:12",
            "3/22/2016 7:07:12 PM",
            "22-Mar-2016 19:07:12",
            "March 22nd, 2016 at 7:07:12 pm",
            "Tue Mar 22 19:07:12 2016",
            "20160322T190712",
            "20160322190712",
            "2016-03-22 19:07:12.000",
        ] {
            assert_eq!(smpte(text).as_deref(), Ok("2016:03:22:19:07:12"), "{text}");
        }
    }

    #[test]
    fn zones_and_precision_are_kept() {
        for (text, expected) in [
            ("2016-03-22T19:07:12-05:00", "2016:03:22:19:07:12-0500"),
            ("2016:03:22:19:07:12:+01", "2016:03:22:19:07:12+01"),
            ("2016-03-22T19:07-05", "2016:03:22:19:07-05"),
            ("2016:03:22:19:07:12:EDT", "2016:03:22:19:07:12:EDT"),
            ("2016-03-22 19:07:12 UTC", "2016:03:22:19:07:12Z"),
            ("2016-03-12", "2016:03:12"),
            ("Dec 2016", "2016:12"),
            ("1931", "1931"),
        ] {
            assert_eq!(smpte(text).as_deref(), Ok(expected), "{text}");
        }
        let date = parse("2016-03-22T19:07:12Z", None).unwrap();
        assert_eq!(DateStyle::Smpte.spell(&date, Version::V1), "2016:03:22:19:07:12:Z");
        assert_eq!(DateStyle::Iso.spell(&date, Version::V1), "2016-03-22T19:07:12Z");
    }

    #[test]
    fn nothing_is_guessed() {
        for text in [
            "01/02/2016",
            "22/03/16",
            "42451",
            "2015-02-29",
            "2016-13",
            "soon",
            "",
            "2016-03-22T25:00",
            "2016-03-22T19:07:12.5",
            "2016-03-22T19:07:12+99",
            "2016é",
        ] {
            assert!(smpte(text).is_err(), "{text}");
        }
        let ordered = |order| parse("01/02/2016", Some(order)).unwrap().parts().to_vec();
        assert_eq!(ordered(DateOrder::DayFirst), [2016, 2, 1]);
        assert_eq!(ordered(DateOrder::MonthFirst), [2016, 1, 2]);
    }
}
