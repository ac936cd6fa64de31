//! Signs in the events of a log that its fields are not what they were taken for.

use std::borrow::Cow;

use dataword_base::nearest;
use dataword_syntax::Tag;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::decimal;
use crate::intern::{Interner, Key};
use crate::read::batch::Batch;
use crate::read::error::{ReadError, excerpt, listing};
use crate::read::intake::{self, Intake};
use crate::read::layout::Format;
use crate::read::names::{Role, STANDARD};

/// How many of the first events have their values kept, and the most bytes that these may have.
const SAMPLED_EVENTS: u64 = 1 << 12;
const LONGEST_SAMPLE: usize = 1 << 10;
/// How many of the first events have their numbers looked at.
const SAMPLED_NUMBERS: u64 = 1 << 16;
const LIST_SEPARATORS: [char; 3] = [',', ';', '|'];

#[derive(Default)]
pub struct Census {
    /// Whether the whole log has been seen.
    pub is_complete: bool,
    events: u64,
    /// The first values, and the line on which each first stood.
    values: Interner,
    lines: Vec<u64>,
    /// Whether the value was guessed, and none has come twice so far.
    lacks_repeat: bool,
    /// For each field of the request, whether a row has it.
    has_field: Vec<bool>,
    /// The first stage of its lifecycle in which each tag of the model occurred.
    stages: FxHashMap<usize, Key>,
    second_stage: Option<ReadError>,
    stray_number: Option<ReadError>,
    /// The first tags, as the log spells them.
    tags: IndexSet<String>,
}

impl Census {
    pub fn new(intake: &Intake) -> Self {
        let Intake { plan, wanted, .. } = intake;
        let is_guess = wanted.given(Role::Value).is_none() && wanted.needs(Role::Value);
        Self {
            lacks_repeat: is_guess && !plan.is_own_format(),
            has_field: vec![false; plan.columns.len()],
            ..Self::default()
        }
    }

    pub fn add(&mut self, batch: &Batch, intake: &Intake) {
        for ((row, &value), count) in batch.values.iter().enumerate().zip(self.events..) {
            if count >= SAMPLED_EVENTS && !self.lacks_repeat {
                break;
            }
            if self.values.find(value, &batch.store).is_some() {
                self.lacks_repeat = false;
            } else if count < SAMPLED_EVENTS {
                match value.as_bytes(&batch.store).len() {
                    0 => {}
                    1..LONGEST_SAMPLE => {
                        self.values.intern(value, &batch.store);
                        self.lines.push(batch.place(row).line());
                    }
                    _ => self.lacks_repeat = false,
                }
            }
        }
        if self.stray_number.is_none() {
            self.stray_number = self.find_stray_number(batch, intake);
        }
        self.events += batch.len() as u64;
        for (name, _) in batch.new_tags() {
            if self.tags.len() as u64 == SAMPLED_EVENTS {
                break;
            }
            self.tags
                .extend(Some(name).filter(|it| it.len() < LONGEST_SAMPLE));
        }
        for (has_field, column) in self.has_field.iter_mut().zip(&batch.columns) {
            *has_field = *has_field || column.iter().any(|key| !key.is_none());
        }
        if let (Some(slot), None) = (intake.plan.lifecycle, &self.second_stage) {
            self.second_stage = self.find_second_stage(batch, intake, slot);
        }
    }

    /// A text such as `2,500` or `$30` where a number is compared. Every such comparison is false.
    fn find_stray_number(&self, batch: &Batch, intake: &Intake) -> Option<ReadError> {
        let sampled = SAMPLED_NUMBERS.saturating_sub(self.events) as usize;
        (0..batch.len().min(sampled)).find_map(|row| {
            let text = |field: usize| batch.column(field)[row].as_str(&batch.store);
            let is_stray = |&&(field, tag): &&(usize, Option<Tag>)| {
                tag.is_none_or(|tag| tag == batch.tag(row))
                    && text(field).parse::<f64>().is_err()
                    && text(field).contains(|letter: char| letter.is_ascii_digit())
            };
            let &(field, _) = intake.wanted.request.numbers.iter().find(is_stray)?;
            let name = excerpt(&intake.plan.slots[intake.plan.columns[field]].name);
            let message = format!(
                "{name} is compared as a number, but holds {}",
                excerpt(text(field))
            );
            let help = "such a comparison is false; write numbers as in 2500.5, with no unit";
            Some(
                ReadError::invalid(message)
                    .with_help(help)
                    .at(batch.place(row).line()),
            )
        })
    }

    fn find_second_stage(
        &mut self,
        batch: &Batch,
        intake: &Intake,
        slot: usize,
    ) -> Option<ReadError> {
        let rest = intake.wanted.request.tags.rest();
        let stages = batch.columns.last()?.iter().enumerate();
        let mut named = stages.filter(|&(row, stage)| {
            // Stages have short names, and short keys are equal just when their texts are.
            Some(batch.tag(row)) != rest && !stage.is_long()
        });
        let (row, stage) = named.find(|&(row, stage)| {
            self.stages.entry(batch.tag(row).index()).or_insert(*stage) != stage
        })?;
        let first = self.stages[&batch.tag(row).index()];
        let (name, stages) = (
            &intake.plan.slots[slot].name,
            [first, *stage].map(|it| it.text("")),
        );
        let last = stages.iter().find(|it| it.eq_ignore_ascii_case("complete"));
        let message = format!(
            "the lifecycle makes {} occur more than once: as {} and as {}",
            excerpt(&batch.tag_text(row)),
            excerpt(&stages[0]),
            excerpt(&stages[1])
        );
        let last = last.unwrap_or(&stages[1]);
        let help = format!("--where '\"{name}\" = \"{last}\"' keeps one event for each activity");
        let warning = ReadError::invalid(message).with_help(help);
        Some(warning.at(batch.place(row).line()))
    }

    pub fn warnings(self, intake: &Intake, format: Format) -> Vec<ReadError> {
        let mut warnings = Vec::from_iter(self.list(intake));
        warnings.extend(self.near_twins());
        warnings.extend(self.stray_tag(intake));
        if self.is_complete {
            warnings.extend(self.no_repeat(intake).filter(|_| format != Format::Text));
            warnings.extend(self.absent_fields(intake));
        }
        warnings.extend(self.second_stage);
        warnings.extend(self.stray_number);
        warnings
    }

    /// A value such as `i1;i2` is a list if `i1` or `i2` is a value too.
    fn list(&self, intake: &Intake) -> Option<ReadError> {
        let &[slot] = &intake.plan.value[..] else {
            return None;
        };
        (0..).zip(&self.lines).find_map(|(number, &line)| {
            let text = self.values.text(number);
            let is_value = |part: &str| self.values.find_text(part.trim()).is_some();
            let is_list =
                text.contains(LIST_SEPARATORS) && text.split(LIST_SEPARATORS).any(is_value);
            is_list.then(|| intake::list(&intake.plan.slots[slot].name, &text).at(line))
        })
    }

    /// Two values that differ only as one value does when it is typed or exported twice.
    fn near_twins(&self) -> Option<ReadError> {
        let mut by_gist = FxHashMap::default();
        (0..).zip(&self.lines).find_map(|(number, &line)| {
            let text = self.values.text(number);
            let twin = self.values.text(by_gist.insert(gist(&text), number)?);
            let (twin, text) = (excerpt(&twin), excerpt(&text));
            let message = format!("{text} and {twin} look alike, but are two values");
            let help = "values are compared as text, so write each in one way";
            Some(ReadError::invalid(message).with_help(help).at(line))
        })
    }

    /// A tag that the model does not name, beside one like it that the model does.
    fn stray_tag(&self, intake: &Intake) -> Option<ReadError> {
        let is_named = |name: &&String| intake.wanted.request.tags.named(name).is_some();
        let (named, others): (Vec<_>, Vec<_>) = self.tags.iter().partition(is_named);
        let by_gist: FxHashMap<_, _> = named.into_iter().map(|it| (gist(it), it)).collect();
        others.into_iter().find_map(|stray| {
            let (stray, near) = (excerpt(stray), excerpt(by_gist.get(&gist(stray))?));
            let message =
                format!("the tags {stray} and {near} look alike, but the model names only {near}");
            Some(
                ReadError::invalid(message)
                    .with_help("tags are compared as text, so write each in one way"),
            )
        })
    }

    fn no_repeat(&self, intake: &Intake) -> Option<ReadError> {
        let plan = &intake.plan;
        let name = plan.name_of(Role::Value)?;
        let is_numbered = plan.slots[plan.value[0]].is_numbered;
        let (fewest, others) = match &plan.unused[..] {
            [] if is_numbered => return None,
            [] => (4, String::new()),
            others => (
                2,
                format!(
                    "; the log also has {}",
                    listing(others.iter().map(|it| &**it))
                ),
            ),
        };
        let is_doubtful = self.lacks_repeat && self.lines.len() >= fewest;
        (is_doubtful && !STANDARD.contains(&&*name)).then(|| {
            let column = if is_numbered { "column " } else { "" };
            let name = excerpt(&name);
            ReadError::invalid(format!(
                "{column}{name} is taken for the value, but no value ever repeats in it"
            ))
            .with_help(format!("--value settles it{others}"))
        })
    }

    fn absent_fields(&self, intake: &Intake) -> Vec<ReadError> {
        let plan = &intake.plan;
        let fields = plan.columns.iter().zip(&self.has_field);
        let absent = fields.filter(|&(&slot, &has_field)| {
            !has_field && (plan.is_open || plan.slots[slot].is_numbered)
        });
        let warning = |(&slot, _): (&usize, _)| {
            let name = &plan.slots[slot].name;
            let near = nearest(name, plan.unused.iter().map(String::as_str));
            ReadError {
                help: near.map(|near| format!("did you mean {}?", excerpt(near))),
                ..ReadError::invalid(format!("no row has the field {}", excerpt(name)))
            }
        };
        absent.map(warning).collect()
    }
}

/// `text` without its letter case, padding, full stop, width or way of writing a number.
fn gist(text: &str) -> String {
    let text = text.trim().trim_end_matches('.');
    let letters: Cow<str> = if text.is_ascii() {
        text.into()
    } else {
        text.nfkc().collect()
    };
    decimal::plain(&letters).to_lowercase()
}
