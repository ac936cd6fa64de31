//! From the name or the role of a field to its slot, or to the message that the log lacks it.

use dataword_base::nearest;

use super::wanted::Wanted;
use crate::read::error::{ReadError, excerpt, listing};
use crate::read::names::{CASE, Choice, Role};

/// The fields that a log is known to have.
pub struct Catalog {
    pub names: Vec<String>,
    pub naming: Naming,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// A header or a schema names all of them.
    Header,
    /// They have only numbers. The tag is the first and the value the second, unless the user says.
    Numbers,
    /// As with numbers, but they are the items of JSON arrays, which a path can name too.
    Items,
    /// Each row names its own, so later rows may have others.
    Keys,
    /// They are the groups of regular expressions.
    Groups,
}

/// A field to be decoded.
#[derive(Clone, PartialEq, Eq)]
pub struct Slot {
    pub name: String,
    /// Among the names of the catalog, or as the user has numbered it. From 0.
    pub position: Option<usize>,
    pub is_numbered: bool,
}

pub struct Binder<'a> {
    pub catalog: &'a Catalog,
    pub wanted: Wanted<'a>,
    pub slots: Vec<Slot>,
}

impl Binder<'_> {
    pub fn role(&mut self, role: Role) -> Result<Vec<usize>, ReadError> {
        let Catalog { names, naming } = self.catalog;
        let is_numbered = matches!(naming, Naming::Numbers | Naming::Items);
        let mut slots = Vec::new();
        for choice in self.wanted.choices(role, names)? {
            let is_guess = matches!(choice, Choice::Usual(_));
            let is_needed = !is_guess || self.wanted.needs(role);
            if is_guess && role == Role::Value && self.prefers_second_column() {
                return Ok(vec![self.numbered(1)]);
            }
            match self.find(choice, role.word()) {
                Ok(Some(slot)) => slots.push(slot),
                Ok(None) if is_guess && role != Role::Time && is_numbered => {
                    slots.push(self.numbered(role as usize));
                }
                _ if !is_needed => {}
                // Told that there is a header, take the first two columns as for a file without.
                Ok(None) if is_guess && role != Role::Time && self.is_told_of_header() => {
                    slots.push(self.beside_the_other(role)?);
                }
                Ok(None) => slots.push(self.unlisted(choice, Some(role))?),
                Err(error) => return Err(error),
            }
        }
        Ok(slots)
    }

    fn is_told_of_header(&self) -> bool {
        self.catalog.naming == Naming::Header && self.wanted.layout.header == Some(true)
    }

    /// Told that there is a header, with the tag in the first column, the value is the second one
    /// unless that is a time, or another has one of the best names for a value.
    fn prefers_second_column(&self) -> bool {
        let names = &self.catalog.names;
        self.is_told_of_header()
            && self.wanted.needs(Role::Value)
            && self
                .slots
                .first()
                .is_some_and(|tag| tag.position == Some(0))
            && names.get(1).is_some_and(|it| !Role::Time.is_usual(it))
            && !Choice::Usual(Role::Value.best_names()).is_among(names)
    }

    /// The column of `role` in a table with no header, unless the other role has taken it.
    fn beside_the_other(&mut self, role: Role) -> Result<usize, ReadError> {
        let (own, other) = (role as usize, [Role::Value, Role::Tag][role as usize]);
        let taken = Choice::of(other, self.wanted.given(other))?.matches(&self.catalog.names);
        Ok(self.numbered(if taken == [own] { 1 - own } else { own }))
    }

    pub fn field(&mut self, name: &str, value: &[usize]) -> Result<usize, ReadError> {
        let Catalog { names, naming } = self.catalog;
        let choice = match Choice::Name(name) {
            named if *naming != Naming::Numbers && named.is_among(names) => named,
            _ => Choice::parse(name)?,
        };
        let mut found = self.find(choice, "field")?;
        if found.is_none() && name == "case" {
            let is_chosen = self.wanted.layout.value.is_some() && value.len() == 1;
            found = self.usual(CASE).or_else(|| is_chosen.then(|| value[0]));
        }
        found.map_or_else(|| self.unlisted(choice, None), Ok)
    }

    pub fn usual(&mut self, names: &'static [&'static str]) -> Option<usize> {
        self.find(Choice::Usual(names), "field").ok()?
    }

    /// The slot of `choice`, if it has a number or is in the catalog.
    fn find(&mut self, choice: Choice, word: &str) -> Result<Option<usize>, ReadError> {
        let Catalog { names, naming } = self.catalog;
        match (choice, &choice.matches(names)[..]) {
            (Choice::Position(at), _) => Ok(Some(self.numbered(at))),
            (_, []) => Ok(None),
            (_, &[first, second, ..]) if *naming == Naming::Header => {
                let (name, first, second) = (excerpt(&names[first]), first + 1, second + 1);
                let help = match word {
                    "field" => format!("choose one by its number, such as {first}"),
                    _ => format!("choose one by its number, as in --{word} {first}"),
                };
                let message = format!("columns {first} and {second} are both named {name}");
                Err(ReadError::invalid(message).with_help(help))
            }
            (_, &[at, ..]) => Ok(Some(self.add(names[at].clone(), Some(at), false))),
        }
    }

    fn numbered(&mut self, at: usize) -> usize {
        match self.catalog.names.get(at) {
            Some(name) if self.catalog.naming == Naming::Header => {
                self.add(name.clone(), Some(at), false)
            }
            _ => self.add((at + 1).to_string(), Some(at), true),
        }
    }

    /// The slot of a field that is not in the catalog, if rows may have it all the same.
    fn unlisted(&mut self, choice: Choice, role: Option<Role>) -> Result<usize, ReadError> {
        match (choice, self.catalog.naming, role) {
            (Choice::Name(name), Naming::Keys | Naming::Items, _)
            | (Choice::Name(name), Naming::Numbers, None) => {
                Ok(self.add(name.to_owned(), None, false))
            }
            _ => Err(absent(self.catalog, choice, role.unwrap_or(Role::Tag))),
        }
    }

    fn add(&mut self, name: String, position: Option<usize>, is_numbered: bool) -> usize {
        let slot = Slot {
            name,
            position,
            is_numbered,
        };
        let known = self.slots.iter().position(|known| *known == slot);
        known.unwrap_or_else(|| {
            self.slots.push(slot);
            self.slots.len() - 1
        })
    }
}

/// The error for a field that `catalog` lacks. `role` matters only where `choice` is a guess.
fn absent(catalog: &Catalog, choice: Choice, role: Role) -> ReadError {
    let (word, names) = (role.word(), || catalog.names.iter().map(String::as_str));
    let has = match catalog.naming {
        Naming::Groups => r"name the groups, as in '(?P<tag>\w+) id=(?P<value>\d+)'".to_owned(),
        Naming::Numbers | Naming::Items => {
            "the log has no header, so its columns go by number".to_owned()
        }
        _ => format!("the log has {}", listing(names())),
    };
    let name = match choice {
        Choice::Name(name) => Some(name),
        _ => None,
    };
    let message = match (catalog.naming, name) {
        (Naming::Groups, _) => {
            let name = excerpt(name.unwrap_or(word));
            format!("the regular expression has no group {name}")
        }
        (_, Some(name)) => format!("no column is named {}", excerpt(name)),
        (Naming::Keys, None) => format!("no key has a usual name for the {word}"),
        (_, None) => format!("no column has a usual name for the {word}"),
    };
    let help = match name.map(|name| nearest(name, names())) {
        Some(Some(near)) => format!("did you mean {}?", excerpt(near)),
        Some(None) => has,
        None => format!("choose one with --{word}; {has}"),
    };
    ReadError::invalid(message).with_help(help)
}
