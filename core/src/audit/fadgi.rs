//! The FADGI guideline's fields and their value formats.

use super::Severity::{self, Error, Info, Warning};
use super::issue::{Issue, Issues};
use super::{History, Profile};
use crate::field::{self, Obligation};
use crate::{Field, Header, Reader, Source, Version};

/// The embedded name, where there is one, against the file's own.
pub(super) fn check_name(header: &Header, name: &str, profile: Profile, issues: &mut Issues) {
    let Some(embedded) = header.text(field::FILE_NAME) else { return };
    let fadgi = profile == Profile::Fadgi;
    let own_part = embedded.rsplit(['/', '\\']).next().unwrap_or_default();
    // The standard allows a folder before the name, and the guideline any preface; embARC neither.
    if embedded == name || (!fadgi && own_part == name) {
        return;
    }
    let severity = Severity::error_if(fadgi && !embedded.ends_with(name));
    let message = "the embedded name is not the file's";
    issues.add("file-name-differs", severity, field::FILE_NAME, message, format!("\"{name}\""));
}

pub(super) fn check<S: Source>(reader: &Reader<S>, issues: &mut Issues) {
    let header = reader.header();
    for field in Field::all() {
        let (severity, message) = match field.fadgi() {
            Some(Obligation::StronglyRecommended) => {
                (Error, "FADGI strongly recommends this field")
            }
            Some(Obligation::Recommended) => (Warning, "FADGI recommends this field"),
            Some(Obligation::Optional) => (Info, "FADGI offers this field"),
            _ => continue,
        };
        let text = header.text(field).filter(|text| !text.trim().is_empty());
        let number =
            header.integer(field).filter(|&number| number > 0 || field != field::SEQUENCE_LENGTH);
        if text.is_none() && number.is_none() {
            issues.add("fadgi-field-missing", severity, field, message, format_of(field));
        } else if text.is_some_and(|text| !has_format(header, field, &text)) {
            // The guideline's own examples of a project name stray from its format.
            let severity = Severity::error_if(severity == Error && field != field::PROJECT);
            issues.add(
                "fadgi-format",
                severity,
                field,
                "not in the form that FADGI asks for",
                format_of(field),
            );
        }
    }
    match History::text_of(reader) {
        Ok(text) => issues.found.extend(history(text.as_deref())),
        Err(error) => issues.found.push(super::unreadable("unreadable", &error)),
    }
}

fn format_of(field: Field) -> &'static str {
    match field {
        field::FILE_NAME => "the file's own name",
        field::CREATION_DATE | field::SOURCE_DATE => {
            "2016:03:22:19:07:12Z or 2016-03-22T19:07:12Z, or a shorter form"
        }
        field::CREATOR => "country code, comma, space, entity: \"US, NARA\"",
        field::PROJECT => "an identifier, or \"identifier, type, comment\" groups joined by \"; \"",
        field::FRAME_POSITION | field::SEQUENCE_LENGTH => "a number of frames",
        field::FILM_MANUFACTURER => "00 to 04",
        field::FILM_TYPE => "two digits",
        _ => "free text",
    }
}

fn has_format(header: &Header, field: Field, text: &str) -> bool {
    match field {
        field::CREATION_DATE | field::SOURCE_DATE => header.date(field).is_some_and(|date| {
            // ISO 8601 may have a colon within the offset from UTC.
            let iso = date.to_string();
            let with_colon = date.zone().filter(|zone| zone.len() == 5).map(|_| {
                let (start, minutes) = iso.split_at(iso.len() - 2);
                format!("{start}:{minutes}")
            });
            let forms = [date.to_smpte(Version::V1), date.to_smpte(Version::V2), iso];
            forms.into_iter().chain(with_colon).any(|form| form == text)
        }),
        field::CREATOR => text.split_once(", ").is_some_and(|(country, entity)| {
            country.len() == 2
                && country.bytes().all(|byte| byte.is_ascii_uppercase())
                && !entity.trim().is_empty()
        }),
        field::PROJECT => text.split("; ").all(|group| {
            let plain = |part: &str| !part.trim().is_empty() && !part.contains([',', ';']);
            group.split(", ").count() <= 3 && group.split(", ").all(plain)
        }),
        field::FILM_MANUFACTURER => matches!(text.as_bytes(), [b'0', b'0'..=b'4']),
        _ => true,
    }
}

fn history(text: Option<&str>) -> Option<Issue> {
    const FORM: &str = "lines of key=value items joined by \", \", each ended by CR LF";
    let Some(text) = text else {
        let issue =
            Issue::new("fadgi-history-missing", Info, "the user data holds no process history");
        return Some(
            issue
                .values("no history", "user data labelled \"FADGI process history\"")
                .in_field(field::USER_SIZE),
        );
    };
    let history = History::parse(text);
    let problems = history.problems();
    let (id, severity, message) = if !problems.is_empty() {
        ("fadgi-history-invalid", Warning, problems.join("; "))
    } else if history.lines().iter().any(|line| line[0].0 != "O") {
        (
            "fadgi-history-spelling",
            Info,
            "a line does not start with O=, as embARC expects".to_owned(),
        )
    } else if history.to_string() != text {
        (
            "fadgi-history-spelling",
            Info,
            "the separators or line ends are not the guideline's".to_owned(),
        )
    } else {
        return None;
    };
    let start: String = text.chars().take(200).collect();
    Some(
        Issue::new(id, severity, message)
            .values(format!("\"{start}\""), FORM)
            .in_field(field::USER_SIZE),
    )
}
