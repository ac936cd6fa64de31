//! Where the rows of a JSON log are, judged by its first value.

use std::ops::Range;

use super::member::{self, Members};
use super::walker::{Step, Walker};
use crate::read::error::{ReadError, excerpt, listing};
use crate::read::keys::Telling;
use crate::read::layout::Format;
use crate::read::names::{Choice, Role};
use crate::read::plan::{Catalog, Naming, Wanted};
use crate::read::source::{LOOK_AHEAD_BYTES, Source};

const MOST_ARRAYS: usize = 100;

pub enum RowLocation {
    Lines,
    /// Objects one after the other, or the items of arrays.
    TopLevel,
    /// The items of the array with this dotted path.
    Array(String),
}

/// The start of the first value of a log.
#[derive(Default)]
pub struct Outline {
    /// The arrays of objects or of arrays, by their paths, each with its first item.
    tables: Vec<(String, String)>,
    /// The strings of an array called `columns`, as pandas and many databases write.
    columns: Vec<String>,
    /// The bounds of the value in the text ahead, if it is valid and short.
    whole: Option<Range<usize>>,
    is_array: bool,
    /// Whether its first line leaves it open.
    is_indented: bool,
}

impl Outline {
    /// An error only ends the outline, since reading meets it again.
    pub fn of(source: &mut Source) -> Self {
        let (mut outline, mut walker) = (Self::default(), Walker::default());
        outline.is_array = walker.peek(source) == Ok(Some(b'['));
        let (start, mut is_first) = (walker.at, false);
        while walker.at < LOOK_AHEAD_BYTES && outline.tables.len() < MOST_ARRAYS {
            let step = walker.step(source);
            let follows_opening = std::mem::replace(&mut is_first, matches!(step, Ok(Step::Array)));
            match step {
                Ok(Step::Array) => {}
                Ok(Step::Item(item)) => {
                    let item = &source.ahead[item];
                    if follows_opening && item.starts_with(['{', '[']) {
                        let path = walker.path.join(".");
                        outline.tables.push((path, item.to_owned()));
                    } else if walker.path.last().is_some_and(|key| key == "columns") {
                        outline.columns.extend(serde_json::from_str::<String>(item));
                    }
                    if outline.is_array {
                        break;
                    }
                }
                Ok(Step::Closed) => {
                    outline.whole = Some(start..walker.at);
                    break;
                }
                Ok(Step::End) | Err(_) => break,
            }
        }
        outline.is_indented = source.ahead[start..walker.at].contains('\n');
        outline
    }

    pub fn has(&self, path: &str) -> bool {
        self.tables.iter().any(|table| table.0 == path)
    }

    /// The names of the items of each row, if the rows at `path` are arrays and have them.
    pub fn columns_of(&self, path: Option<&str>) -> Option<&[String]> {
        let (_, first) = self.tables.iter().find(|table| Some(&*table.0) == path)?;
        (first.starts_with('[') && !self.columns.is_empty()).then_some(&self.columns)
    }

    pub fn locate_rows(
        &self,
        source: &mut Source,
        wanted: Wanted,
    ) -> Result<RowLocation, ReadError> {
        if let Some(path) = wanted.rows
            && !self.is_array
        {
            return self.named(path);
        }
        if self.is_array {
            let is_indexed =
                |path: &str| path.starts_with('/') && path[1..].starts_with(char::is_numeric);
            let by_index = wanted.given(Role::Tag).is_some_and(|tag| {
                let holds_objects = self.tables.iter().any(|table| table.1.starts_with('{'));
                is_indexed(tag) || holds_objects && tag.parse::<usize>().is_ok()
            });
            let is_row = (self.tables.is_empty() || by_index) && !self.is_indented;
            return Ok(if is_row {
                RowLocation::Lines
            } else {
                RowLocation::TopLevel
            });
        }
        if wanted.layout.format == Some(Format::JsonLines) {
            return Ok(RowLocation::Lines);
        }
        if let Some(path) = self.wrapped(source, wanted)? {
            return Ok(RowLocation::Array(path));
        }
        let Some(whole) = self.whole.clone() else {
            let is_indented = source.ahead.trim_start().starts_with("{\n");
            return Ok(if is_indented {
                RowLocation::TopLevel
            } else {
                RowLocation::Lines
            });
        };
        let line_end = source.row_end(whole.end, &[]).unwrap_or(Some(whole.start));
        let is_alone = line_end.is_none_or(|end| {
            source
                .ahead
                .get(whole.end..end)
                .is_some_and(|rest| rest.trim().is_empty())
        });
        Ok(match is_alone && !self.is_indented {
            true => RowLocation::Lines,
            false => RowLocation::TopLevel,
        })
    }

    /// `path` is dotted or a pointer.
    fn named(&self, path: &str) -> Result<RowLocation, ReadError> {
        let path = path
            .strip_prefix('/')
            .map_or(path.to_owned(), |it| it.replace('/', "."));
        let mut paths = self.tables.iter().map(|table| &table.0);
        match paths.find(|known| known.eq_ignore_ascii_case(&path)) {
            Some(known) if !self.has(&path) => Ok(RowLocation::Array(known.clone())),
            None if self.whole.is_some() && !self.tables.is_empty() => {
                let has = listing(self.tables.iter().map(|table| &*table.0));
                let message = format!("the JSON has no array of rows at {}", excerpt(&path));
                Err(ReadError::invalid(message).with_help(format!("--rows takes {has}")))
            }
            _ => Ok(RowLocation::Array(path)),
        }
    }

    /// The path of the rows, unless the first object is a row itself.
    fn wrapped(&self, source: &mut Source, wanted: Wanted) -> Result<Option<String>, ReadError> {
        let whole = self.whole.clone().map(|whole| &source.ahead[whole]);
        if whole.is_some_and(|whole| has_named_tag(whole, wanted)) {
            return Ok(None);
        }
        let is_event = whole.is_some_and(|whole| is_event(whole, wanted));
        let fits = |(path, first): &&(String, String)| {
            self.columns_of(Some(path)).is_some() || self::is_event(first, wanted)
        };
        let mut tables: Vec<_> = self.tables.iter().filter(fits).collect();
        if is_event || tables.is_empty() {
            if !is_event {
                tables.extend(&self.tables);
            }
            // Only a log of one value is worth a second thought, and a pipe must wait to know that.
            if tables.is_empty() || self.is_followed(source)? {
                return Ok(None);
            }
        }
        match tables[..] {
            [(path, _)] => Ok(Some(path.clone())),
            _ => {
                let paths = listing(tables.iter().map(|table| &*table.0));
                let help = format!("choose one with --rows, as in --rows {}", tables[0].0);
                let message = format!("the rows could be in any of the arrays {paths}");
                Err(ReadError::invalid(message).with_help(help))
            }
        }
    }

    fn is_followed(&self, source: &mut Source) -> Result<bool, ReadError> {
        let Some(whole) = &self.whole else {
            return Ok(false);
        };
        let mut walker = Walker::default();
        walker.at = whole.end;
        Ok(walker.peek(source)?.is_some())
    }
}

/// Whether `row` is an object with the tag, or where none is needed, any field that is wanted.
fn is_event(row: &str, wanted: Wanted) -> bool {
    let mended = member::mended(row);
    let Ok(members @ Members::Object(_)) = Members::of(mended.as_deref().unwrap_or(row)) else {
        return false;
    };
    let has = |name: &str| members.find_name(name).is_some();
    match wanted.given(Role::Tag) {
        Some(tag) => has(tag),
        None if members.names().iter().any(|name| Role::Tag.is_usual(name)) => true,
        None => !wanted.needs(Role::Tag) && wanted.fields().any(has),
    }
}

/// Whether `row` has a tag that the model names, and so is an event whatever it holds.
fn has_named_tag(row: &str, wanted: Wanted) -> bool {
    let Ok(members) = Members::of(row) else {
        return false;
    };
    let names = members.names();
    let usual = Choice::Usual(Role::Tag.usual_names()).matches(&names);
    let key = wanted
        .given(Role::Tag)
        .or(usual.first().map(|&at| &*names[at]));
    let tag = key.and_then(|key| member::text(members.find_name(key)?, key).ok()?);
    tag.is_some_and(|tag| wanted.request.tags.named(&tag).is_some())
}

/// What `row` tells about the fields of its log.
pub fn tell(row: &str) -> Telling {
    let mended = member::mended(row);
    Members::of(mended.as_deref().unwrap_or(row)).map(|members| catalog(&members))
}

fn catalog(members: &Members) -> Option<Catalog> {
    (!members.is_blank()).then(|| Catalog {
        names: members.names(),
        naming: match members {
            Members::Object(_) => Naming::Keys,
            Members::Array(_) => Naming::Items,
        },
    })
}
