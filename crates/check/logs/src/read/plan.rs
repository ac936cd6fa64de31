//! Which fields of a log are decoded, and the part that each plays.
//!
//! A format says in a [`Catalog`] how it names its fields. The [`Plan`] then lists the few that are
//! wanted as its *slots*, and the format gives the text of each slot, row by row. So names, guesses
//! and their messages are the same in every format.

use dataword_base::nearest;

use super::error::{ReadError, excerpt, listing};
use super::layout::Layout;
use super::names::{CASE, Choice, LIFECYCLE, Role, STANDARD, same_name};
use super::request::Request;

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

/// All numbers are positions in `slots`.
#[derive(Default)]
pub struct Plan {
    pub slots: Vec<Slot>,
    pub tag: Option<usize>,
    /// Joined by commas.
    pub value: Vec<usize>,
    /// Joined by spaces.
    pub time: Vec<usize>,
    /// The day for those times that have none.
    pub date: Option<usize>,
    /// The fields of the request.
    pub columns: Vec<usize>,
    /// A lifecycle that nothing reads. It follows `columns` in a batch.
    pub lifecycle: Option<usize>,
    pub filters: Vec<usize>,
    /// The other names of the catalog.
    pub unused: Vec<String>,
    pub doubts: Vec<ReadError>,
    /// Whether only the rows can tell if a field exists.
    pub is_open: bool,
}

impl Plan {
    pub fn new(catalog: &Catalog, wanted: Wanted) -> Result<Self, ReadError> {
        let mut binder = Binder {
            catalog,
            wanted,
            slots: Vec::new(),
        };
        let mut plan = Self {
            tag: binder.role(Role::Tag)?.pop(),
            value: binder.role(Role::Value)?,
            time: binder.role(Role::Time)?,
            is_open: !matches!(catalog.naming, Naming::Header | Naming::Groups),
            ..Self::default()
        };
        for name in wanted.fields() {
            plan.columns.push(binder.field(name, &plan.value)?);
        }
        plan.filters = plan.columns.split_off(wanted.request.fields.len());
        if let [time] = plan.time[..]
            && is_time_of_day(&binder.slots[time].name)
        {
            plan.date = binder.usual(&["date"]);
        }
        let known = binder.slots.len();
        plan.lifecycle = binder.usual(LIFECYCLE).filter(|&slot| slot >= known);
        plan.slots = binder.slots;
        let is_unused = |name: &&String| plan.slots.iter().all(|slot| slot.name != **name);
        plan.unused = catalog.names.iter().filter(is_unused).cloned().collect();
        plan.doubts = plan.rivals(catalog, wanted);
        Ok(plan)
    }

    pub fn slots_of(&self, role: Role) -> &[usize] {
        [self.tag.as_slice(), &self.value, &self.time][role as usize]
    }

    /// The field of `role` as the user would name it, if there is one.
    pub fn name_of(&self, role: Role) -> Option<String> {
        let slots = self.slots_of(role).iter();
        let names: Vec<&str> = slots.map(|&slot| &*self.slots[slot].name).collect();
        (!names.is_empty()).then(|| names.join(","))
    }

    /// Whether a result depends on `slot`. The others are read only for the sake of warnings.
    pub fn is_essential(&self, slot: usize, wanted: Wanted) -> bool {
        let is_time = self.time.contains(&slot) || self.date == Some(slot);
        let read = [
            self.tag.as_slice(),
            &self.value,
            &self.columns,
            &self.filters,
        ];
        read.iter().any(|slots| slots.contains(&slot)) || is_time && wanted.needs(Role::Time)
    }

    /// Whether the tag and the value are called just that.
    pub fn is_own_format(&self) -> bool {
        let is_own = |role: Role| {
            self.name_of(role)
                .is_some_and(|it| same_name(&it, role.word()))
        };
        is_own(Role::Tag) && is_own(Role::Value)
    }

    /// A warning for each guess that another field fits as well.
    fn rivals(&self, catalog: &Catalog, wanted: Wanted) -> Vec<ReadError> {
        let rivalry = |role: Role| {
            let chosen = self.name_of(role)?;
            let is_sure = self.is_own_format() && (role != Role::Time || chosen == "time")
                || STANDARD.contains(&&*chosen);
            if is_sure || wanted.given(role).is_some() || !wanted.needs(role) {
                return None;
            }
            let playing = [Role::Tag, Role::Value, Role::Time].map(|role| self.name_of(role));
            let mut others = catalog.names.clone();
            // A row's own `id` and its `date` say less than any other usual name.
            others.retain(|name| {
                !playing.iter().flatten().any(|taken| taken == name)
                    && !Choice::Usual(&["id", "date"]).is_among(&[name])
            });
            let rival = &others[*Choice::Usual(role.usual_names()).matches(&others).first()?];
            let message = format!(
                "{} is taken for the {}, but {} fits too",
                excerpt(&chosen),
                role.word(),
                excerpt(rival)
            );
            let (rival, chosen) = (flag(role, rival), flag(role, &chosen));
            Some(ReadError::invalid(message).with_help(format!("{rival} or {chosen} settles it")))
        };
        let roles = [Role::Tag, Role::Value, Role::Time].into_iter();
        roles.filter_map(rivalry).collect()
    }
}

/// Whether a field of this name may leave its day to a field `date`.
fn is_time_of_day(name: &str) -> bool {
    let name = name.to_lowercase();
    name.ends_with("time") && !name.contains("date")
}

/// The flag that gives `role` to the field `name`, as it is typed in a shell.
fn flag(role: Role, name: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-.:@/,".contains(letter);
    match name.chars().all(is_plain) {
        true => format!("--{} {name}", role.word()),
        false => format!("--{} '{name}'", role.word()),
    }
}

struct Binder<'a> {
    catalog: &'a Catalog,
    wanted: Wanted<'a>,
    slots: Vec<Slot>,
}

impl Binder<'_> {
    fn role(&mut self, role: Role) -> Result<Vec<usize>, ReadError> {
        let Catalog { names, naming } = self.catalog;
        let is_numbered = matches!(naming, Naming::Numbers | Naming::Items);
        let mut slots = Vec::new();
        for choice in self.wanted.choices(role, names)? {
            let is_guess = matches!(choice, Choice::Usual(_));
            let is_needed = !is_guess || self.wanted.needs(role);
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

    /// The column of `role` in a table with no header, unless the other role has taken it.
    fn beside_the_other(&mut self, role: Role) -> Result<usize, ReadError> {
        let (own, other) = (role as usize, [Role::Value, Role::Tag][role as usize]);
        let taken = Choice::of(other, self.wanted.given(other))?.matches(&self.catalog.names);
        Ok(self.numbered(if taken == [own] { 1 - own } else { own }))
    }

    fn field(&mut self, name: &str, value: &[usize]) -> Result<usize, ReadError> {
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

    fn usual(&mut self, names: &'static [&'static str]) -> Option<usize> {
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
