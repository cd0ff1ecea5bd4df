use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::header::Field;

/// The result of everything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Not a DPX file, or one that contradicts itself.
    Invalid,
    /// The file ends before its header or its picture does.
    Truncated,
    /// A valid file that cannot be read: Cineon, encrypted data, a reserved code.
    Unsupported,
    /// Larger than the [`Limits`](crate::Limits) allow, or than the memory available.
    Limit,
    /// The operating system refused a read or a write.
    Io,
    /// The caller asked for something impossible, such as a value that does not fit its field.
    Usage,
}

impl ErrorKind {
    /// A stable lower-case name, for JSON and scripts.
    pub fn id(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::Truncated => "truncated",
            Self::Unsupported => "unsupported",
            Self::Limit => "limit",
            Self::Io => "io",
            Self::Usage => "usage",
        }
    }
}

/// A failure, with the file, field, offset and value that caused it where they are known.
///
/// Its `Display` form is one complete line that is safe to print to a terminal.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    field: Option<Field>,
    offset: Option<u64>,
    found: Option<String>,
    path: Option<PathBuf>,
    io: Option<io::Error>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            field: None,
            offset: None,
            found: None,
            path: None,
            io: None,
        }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn truncated(what: &str, expected: u64, found: u64) -> Self {
        let message = format!("truncated: expected {expected} bytes for {what}, found {found}");
        let mut error = Self::new(ErrorKind::Truncated, message).at(found);
        error.0.found = Some(found.to_string());
        error
    }

    pub(crate) fn in_field(mut self, field: Field, found: impl fmt::Display) -> Self {
        self.0.field = Some(field);
        self.0.found = Some(found.to_string());
        self.at(field.offset() as u64)
    }

    pub(crate) fn at(mut self, offset: u64) -> Self {
        self.0.offset = Some(offset);
        self
    }

    /// The same error again, less the I/O error behind it, which cannot be copied.
    pub(crate) fn repeated(&self) -> Self {
        let Details { kind, field, offset, .. } = *self.0;
        let (message, found, path) =
            (self.0.message.clone(), self.0.found.clone(), self.0.path.clone());
        Self(Box::new(Details { kind, message, field, offset, found, path, io: None }))
    }

    /// Names the file that the error is about, unless one is named already.
    #[must_use]
    pub fn with_path(mut self, path: impl AsRef<Path>) -> Self {
        self.0.path.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without the file and the field.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The header field at fault.
    pub fn field(&self) -> Option<Field> {
        self.0.field
    }

    /// The position of the fault, in bytes from the start of the file.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// The value that was found.
    pub fn found(&self) -> Option<&str> {
        self.0.found.as_deref()
    }

    /// The file that the error is about.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", Printable(&path.to_string_lossy()))?;
        }
        write!(f, "{}", Printable(self.message()))?;
        if let (Some(field), Some(found)) = (self.field(), self.found()) {
            let (offset, found) = (field.offset(), Printable(found));
            write!(f, " ({field}, at byte {offset}: {found})")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        // The I/O error's own text is the message, so only what lies behind it is a further cause.
        self.0.io.as_ref().and_then(std::error::Error::source)
    }
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        let mut error = match cause.kind() {
            io::ErrorKind::UnexpectedEof => Self::new(
                ErrorKind::Truncated,
                "truncated: the file became shorter while it was being read",
            ),
            _ => Self::new(ErrorKind::Io, cause.to_string()),
        };
        error.0.io = Some(cause);
        error
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match (&error.0.io, error.kind()) {
            (Some(cause), _) => cause.kind(),
            (_, ErrorKind::Truncated) => io::ErrorKind::UnexpectedEof,
            (_, ErrorKind::Unsupported) => io::ErrorKind::Unsupported,
            (_, ErrorKind::Usage) => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::InvalidData,
        };
        io::Error::new(kind, error)
    }
}

/// Shows text from a file with its control characters escaped, so that it cannot drive a terminal.
///
/// ```
/// assert_eq!(dpxkit::Printable("a\u{1b}[2J").to_string(), "a\\u{1b}[2J");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for character in self.0.chars() {
            let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || reorders {
                write!(f, "{}", character.escape_default())?;
            } else {
                write!(f, "{character}")?;
            }
        }
        Ok(())
    }
}
