//! What should be set, and the plan that comes of it for one file.

use super::draft::Draft;
use super::sections::{UserEdit, valid_history};
use super::{DateOrder, DateStyle, Plan, date, sheet, value, xmp};
use crate::audit::names::Target;
use crate::audit::{History, KEY_CODE_FIELDS};
use crate::field::{self, Kind};
use crate::{
    ByteOrder, Error, Field, FrameRate, Header, Reader, Result, Source, UserData, Version,
};

/// How an [`Edit`] reads its values, and what it may do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Go on where other readers may then misread the picture, where the layout is in doubt, or
    /// where XMP replaces other metadata.
    pub force: bool,
    /// Replace user data that is not a process history.
    pub replace_user_data: bool,
    /// How to read `01/02/2024`. Without it such a date is refused.
    pub date_order: Option<DateOrder>,
    /// How to write dates.
    pub date_style: DateStyle,
}

/// Where a file stands in its sequence, for values that differ from frame to frame.
#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    pub(super) name: &'a str,
    pub(super) number: Option<u64>,
    pub(super) index: u64,
    pub(super) count: u64,
}

impl<'a> Place<'a> {
    /// A file by itself. The name is without its folder.
    pub fn alone(name: &'a str) -> Self {
        Self::in_sequence(name, None, 0, 1)
    }

    /// The file with this `number` in its name, `index` frames after the first of `count`.
    pub fn in_sequence(name: &'a str, number: Option<u64>, index: u64, count: u64) -> Self {
        Self { name, number, index, count }
    }
}

/// How a value's text is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Literal,
    PerFrame,
    /// From a spreadsheet, which also holds all that its user did not mean to change.
    #[cfg_attr(not(feature = "archive"), allow(dead_code))]
    Cell,
}

/// A set of changes to make in one file or in many.
#[derive(Clone, Debug, Default)]
pub struct Edit {
    options: Options,
    fields: Vec<(Field, String, Mode)>,
    user: UserEdit,
    history_cell: Option<String>,
    xmp: Option<String>,
}

impl Edit {
    /// An edit that sets nothing yet.
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    /// Whether nothing has been set.
    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
            && self.user.is_empty()
            && self.history_cell.is_none()
            && self.xmp.is_none()
    }

    /// Sets a field that is not [structural](Field::is_structural), or `frame-rate`, `history`,
    /// `user-id`, `user-data` or `xmp`. An empty value makes a field undefined and removes a
    /// section. Case and punctuation in the name do not matter, and embARC's names work too.
    ///
    /// A value that could fit no file is refused here, and one that does not fit a file by
    /// [`plan`](Self::plan).
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        self.add(target(name)?, value, Mode::Literal)
    }

    /// Like [`set`](Self::set), but a time code counts on from the first frame, and in a field's
    /// value `{name}`, `{stem}`, `{frame}`, `{position}` and `{count}` stand for the frame's own.
    pub fn set_per_frame(&mut self, name: &str, value: &str) -> Result<()> {
        self.add(target(name)?, value, Mode::PerFrame)
    }

    /// Adds lines to the process history, or starts one. A history that already ends with them
    /// stays as it is.
    pub fn append_history(&mut self, lines: &str) -> Result<()> {
        let earlier = self.user.more_history.as_ref().map(History::to_string).unwrap_or_default();
        self.user.more_history = Some(valid_history(&(earlier + lines))?);
        self.user.id = Some(History::USER_ID.to_owned());
        Ok(())
    }

    /// Sets the whole user data section, byte for byte.
    pub fn set_user_data(&mut self, section: &UserData) {
        self.user = UserEdit { whole: Some(section.clone()), ..UserEdit::default() };
    }

    /// Whether the edit has a value of its own for this.
    #[cfg(feature = "archive")]
    pub(super) fn sets(&self, target: Target) -> bool {
        let sets = |wanted| self.fields.iter().any(|(field, ..)| *field == wanted);
        match target {
            Target::Field(field) => sets(field),
            Target::FrameRate => sets(field::FILM_RATE) || sets(field::TV_RATE),
            Target::History | Target::UserData | Target::UserId if self.user.whole.is_some() => {
                true
            }
            Target::History | Target::UserData => self.user.data.is_some(),
            Target::UserId => self.user.id.is_some(),
            Target::Xmp => self.xmp.is_some(),
        }
    }

    pub(super) fn add(&mut self, target: Target, text: &str, mode: Mode) -> Result<()> {
        match target {
            Target::Field(field) => {
                if mode != Mode::Cell {
                    self.try_on_a_blank(field, text, mode)?;
                }
                self.fields.retain(|(other, ..)| *other != field);
                // The time code stays last: how it is stored depends on the rate and its type.
                let timecode = self.fields.iter().position(|(other, ..)| *other == field::TIMECODE);
                self.fields
                    .insert(timecode.unwrap_or(self.fields.len()), (field, text.to_owned(), mode));
            }
            Target::FrameRate => {
                let rate = (!text.is_empty()).then(|| text.parse::<FrameRate>()).transpose()?;
                for field in [field::FILM_RATE, field::TV_RATE] {
                    self.add(
                        Target::Field(field),
                        &rate.map(|rate| rate.to_string()).unwrap_or_default(),
                        mode,
                    )?;
                }
            }
            Target::History if mode == Mode::Cell && !text.is_empty() => {
                self.history_cell = Some(text.to_owned())
            }
            Target::History => {
                if !text.is_empty() {
                    valid_history(text)?;
                }
                (self.user.id, self.user.data) =
                    (Some(History::USER_ID.to_owned()), Some(text.into()));
            }
            Target::UserId => self.user.id = Some(text.to_owned()),
            Target::UserData => self.user.data = Some(text.into()),
            Target::Xmp => {
                xmp::check(text)?;
                self.xmp = Some(text.to_owned());
            }
        }
        Ok(())
    }

    fn try_on_a_blank(&self, field: Field, text: &str, mode: Mode) -> Result<()> {
        if field.is_structural() {
            return Err(Error::usage(format!(
                "{field} says where the pixels are or how to read them, and cannot be set"
            )));
        }
        if mode == Mode::PerFrame && text.contains('{') {
            return value::expand(
                field,
                text,
                &Place::in_sequence("", Some(u64::MAX / 2), u64::MAX / 2, u64::MAX / 2),
            )
            .map(drop);
        }
        // What these allow depends on the file.
        if !text.is_empty() && field.kind() == Kind::Timecode {
            return text.parse::<crate::Timecode>().map(drop);
        }
        let mut blank = Header::blank(Version::V2Hdr, ByteOrder::Big);
        blank.put(field::DEPTH.of(field.element().unwrap_or(0)), 32);
        match field.kind() {
            Kind::CodeValue if text.is_empty() => Ok(()),
            _ => value::store(&mut blank, field, text, &self.options),
        }
    }

    /// Works out what the edit changes in this file, or why it must not be made.
    pub fn plan<S: Source>(&self, reader: &Reader<S>, place: &Place) -> Result<Plan> {
        let plan = || {
            let mut draft = Draft::new(reader, self.options.force);
            for (field, text, mode) in &self.fields {
                self.plan_field(&mut draft, *field, text, *mode, place)?;
            }
            let mut user = std::borrow::Cow::Borrowed(&self.user);
            if let Some(cell) = self.history_cell.as_ref().filter(|_| user.data.is_none()) {
                let present = History::of(reader)?
                    .map(|history| History::parse(&sheet::shown_history(&history)));
                if present != Some(History::parse(cell)) {
                    let user = user.to_mut();
                    (user.id, user.data) =
                        (Some(History::USER_ID.to_owned()), Some(cell.clone().into()));
                }
            }
            if !user.is_empty() {
                draft.edit_user_data(&user, self.options.replace_user_data)?;
            }
            if let Some(packet) = &self.xmp {
                draft.edit_xmp(packet)?;
            }
            draft.finish()
        };
        plan().map_err(|error| reader.named(error))
    }

    fn plan_field<S: Source>(
        &self,
        draft: &mut Draft<S>,
        field: Field,
        text: &str,
        mode: Mode,
        place: &Place,
    ) -> Result<()> {
        let before = draft.reader.header();
        if (mode == Mode::Cell && self.shows_the_same(before, field, text))
            || (text.is_empty() && !before.has(field))
        {
            return Ok(());
        }
        if field.is_structural() {
            let found = crate::audit::stated(before, field);
            return Err(value::refusal(
                field,
                text,
                &format!("is not the file's {found}, and the field cannot be set"),
            ));
        }
        if field.since() > before.edition() {
            return Err(Error::usage(format!(
                "{field} needs a {} file, and this is {}",
                field.since(),
                before.edition()
            )));
        }
        let elements = before.integer(field::ELEMENT_COUNT).unwrap_or(1).max(1) as usize;
        if field.element().is_some_and(|index| index >= elements) {
            return Err(Error::usage(format!(
                "{field} cannot be set: the file has no such element"
            )));
        }
        if !before.has(field) {
            draft.extend_header()?;
        }
        match mode {
            Mode::PerFrame if field == field::TIMECODE && !text.is_empty() => {
                value::store_timecode(&mut draft.header, text, place.index)
            }
            Mode::PerFrame => value::store(
                &mut draft.header,
                field,
                &value::expand(field, text, place)?,
                &self.options,
            ),
            _ => value::store(&mut draft.header, field, text, &self.options),
        }
    }

    /// Whether a cell says what the field holds, in our export's spelling, embARC's or a spreadsheet's.
    fn shows_the_same(&self, header: &Header, field: Field, cell: &str) -> bool {
        let date = |text: &str| date::parse(text, self.options.date_order).ok();
        let shown = sheet::shown(header, field);
        let number = value::integer(cell).ok();
        shown.trim() == cell.trim()
            || (field.is_structural() && shown.eq_ignore_ascii_case(cell))
            || match field.kind() {
                Kind::Date => date(cell).is_some_and(|cell| date(&shown) == Some(cell)),
                Kind::Text if KEY_CODE_FIELDS.contains(&field) => {
                    number.is_some() && shown.trim().parse().ok() == number
                }
                Kind::Text => {
                    let bytes =
                        header.raw(field).unwrap_or_default().iter().filter(|&&byte| byte != 0);
                    bytes.map(|&byte| char::from(byte)).collect::<String>().trim() == cell
                }
                Kind::Real => header.real(field).is_some_and(|real| cell.parse() == Ok(real)),
                _ => number.is_some() && header.integer(field) == number,
            }
    }
}

fn target(name: &str) -> Result<Target> {
    Target::named(name).ok_or_else(|| Error::usage(format!("there is no field named {name:?}")))
}
