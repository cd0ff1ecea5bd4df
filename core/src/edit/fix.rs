//! Repairs that have one right answer.

use super::draft::Draft;
use super::{DateStyle, Plan, date};
use crate::{Concern, ErrorKind, FindingKind, Header, Reader, Result, Source, field};

/// Plans the repair of the size field, the offsets, the section lengths and the dates' spelling.
///
/// Where the frame is cut or its layout is in doubt, the size, offsets and lengths are evidence.
/// They are then left alone, and the plan has a warning.
pub fn fix<S: Source>(reader: &Reader<S>, dates: DateStyle) -> Result<Plan> {
    let plan = |doubt: Option<String>| {
        let mut draft = Draft::new(reader, false);
        match doubt {
            None => fix_structure(&mut draft)?,
            Some(why) => {
                draft.plan.warnings.push(format!("size, offsets and lengths left alone: {why}"))
            }
        }
        for field in [field::CREATION_DATE, field::SOURCE_DATE] {
            let Some(text) = draft.header.text(field) else { continue };
            match date::parse(&text, None).map(|date| dates.spell(&date, draft.header.edition())) {
                Ok(spelling) if spelling != text => draft.header.set(field, spelling)?,
                Ok(_) => {}
                Err(why) => draft.plan.warnings.push(format!("{field} left alone: {text:?} {why}")),
            }
        }
        draft.finish()
    };
    let repaired = plan(doubt(reader)).or_else(|error| match error.kind() {
        ErrorKind::Usage => {
            plan(Some("as they are, they show how the picture is stored".to_owned()))
        }
        _ => Err(error),
    });
    repaired.map_err(|error| reader.named(error))
}

fn doubt<S: Source>(reader: &Reader<S>) -> Option<String> {
    let doubtful = |finding: &&crate::Finding| {
        finding.concern == Concern::Doubt || finding.kind == FindingKind::MetadataOffset
    };
    let size = reader.source().size();
    // Only reading run-length data shows that it is whole, which a right size field makes needless.
    let sound = match reader.header().integer(field::FILE_SIZE).map(u64::from) == Some(size) {
        true => reader.layout(),
        false => reader.check(),
    };
    match sound {
        Ok(layout) => {
            layout.findings().iter().find(doubtful).map(|finding| finding.message.clone())
        }
        Err(error) => Some(error.message().to_owned()),
    }
}

fn fix_structure<S: Source>(draft: &mut Draft<S>) -> Result<()> {
    draft.update_offsets()?;
    draft.update_size()?;
    let industry = draft.header.as_bytes().len() - Header::GENERIC_SIZE;
    draft.header.put(field::GENERIC_SIZE, Header::GENERIC_SIZE as u32);
    draft.header.put(field::INDUSTRY_SIZE, industry as u32);
    let stated = draft.header.integer(field::USER_SIZE);
    match draft.reader.layout()?.user_data_range() {
        Some(range) => draft.header.put(field::USER_SIZE, (range.end - range.start) as u32),
        None if stated.is_some() || draft.user_section()?.is_empty() => {
            draft.header.put(field::USER_SIZE, 0)
        }
        None => draft.plan.warnings.push(
            "user-size left alone: it is undefined, and there is data of unknown length".to_owned(),
        ),
    }
    Ok(())
}
