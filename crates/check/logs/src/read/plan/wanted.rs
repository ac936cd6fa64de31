//! The user's flags and the caller's request, seen together.

use crate::read::error::ReadError;
use crate::read::layout::Layout;
use crate::read::names::{Choice, Role};
use crate::read::request::Request;

/// What the user and the caller ask of a log.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub layout: &'a Layout,
    pub request: &'a Request,
    /// That of the layout, unless an archive has taken it for the name of a member.
    pub rows: Option<&'a str>,
}

impl<'a> Wanted<'a> {
    pub fn new(layout: &'a Layout, request: &'a Request) -> Self {
        let rows = layout.rows.as_deref();
        Self {
            layout,
            request,
            rows,
        }
    }

    pub fn given(self, role: Role) -> Option<&'a str> {
        let Layout {
            tag, value, time, ..
        } = self.layout;
        [tag, value, time][role as usize].as_deref()
    }

    pub fn needs(self, role: Role) -> bool {
        match role {
            Role::Tag => self.request.needs_tag,
            Role::Value => self.request.needs_any_value(),
            Role::Time => self.request.needs_time || self.layout.sort,
        }
    }

    /// The names of the fields that the caller and the filters read.
    pub fn fields(self) -> impl Iterator<Item = &'a str> {
        let filtered = self.layout.filters.iter().map(|filter| &filter.field);
        let names = self.request.fields.iter().chain(filtered);
        names.map(String::as_str)
    }

    /// The fields that make up `role` where a log has these `names`: one, unless the user lists more.
    pub fn choices(self, role: Role, names: &[String]) -> Result<Vec<Choice<'a>>, ReadError> {
        match self.given(role) {
            Some(list)
                if role != Role::Tag
                    && list.contains(',')
                    && !Choice::Name(list).is_among(names) =>
            {
                let parts = list.split(',');
                parts.map(|part| Choice::parse(part.trim())).collect()
            }
            given => Ok(vec![Choice::of(role, given)?]),
        }
    }
}
