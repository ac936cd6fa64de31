//! Which fields of a log are decoded, and the part that each plays.
//!
//! A format says in a [`Catalog`] how it names its fields. The [`Plan`] then lists the few that are
//! wanted as its *slots*, and the format gives the text of each slot, row by row. So names, guesses
//! and their messages are the same in every format.

mod binder;
mod wanted;

use binder::Binder;
pub use binder::{Catalog, Naming, Slot};
pub use wanted::Wanted;

use super::error::{ReadError, excerpt};
use super::names::{Choice, DATE, LIFECYCLE, Role, STANDARD, same_name};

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
            plan.date = binder.usual(DATE);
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

    /// A field that by its name holds the day of a time which has none, and the flag that joins them.
    pub fn likely_day(&self) -> Option<(String, String)> {
        let date = self.date.map(|slot| &self.slots[slot].name);
        let is_day = |name: &&String| {
            let mut words = name.split(|letter: char| !letter.is_alphabetic());
            name.ends_with("Date") || words.any(|it| same_name(it, "date") || same_name(it, "day"))
        };
        let day = date.or_else(|| self.unused.iter().find(is_day))?;
        let both = format!("{day},{}", self.name_of(Role::Time)?);
        Some((day.clone(), flag(Role::Time, &both)))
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
                    && self.date.is_none_or(|date| self.slots[date].name != *name)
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
