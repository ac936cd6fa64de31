//! One line such as `Response[a, b] |A.amount > 5 |same user |0,2,d`.
//!
//! The places in its errors count from the start of the line.

use std::time::Duration;

use dataword_base::{Diagnostic, Numbering, Span};
use dataword_properties::formula::Bound;
use dataword_syntax::Alphabet;

use crate::condition::{self, Condition};
use crate::template::Template;

pub struct Constraint<'a> {
    /// Without a comment.
    line: &'a str,
    pub template: Template,
    pub activities: Vec<&'a str>,
    pub activation: Condition,
    pub correlation: Condition,
    pub bound: Bound,
}

pub fn starts_with_template(line: &str) -> bool {
    let name = line.split_once('[').filter(|_| !line.contains(":="));
    name.is_some_and(|(name, _)| Template::named(name).is_some())
}

impl<'a> Constraint<'a> {
    /// `declared` tells where an activity with a comma or a bracket in its name ends.
    pub fn read(line: &'a str, declared: &Numbering<&str>) -> Result<Self, Diagnostic> {
        let error = |part: &str, message: String| Diagnostic::error(place(line, part), message);
        let (head, tail) = line.split_at(line.find('|').unwrap_or(line.len()));
        let Some((name, (list, rest))) = head
            .split_once('[')
            .and_then(|(name, it)| Some((name, it.rsplit_once(']')?)))
        else {
            let message = "this line is no `activity`, `bind`, attribute or constraint".to_owned();
            return Err(
                error(line, message).with_help("a constraint is written `Response[a, b] | | |`")
            );
        };
        let (rest, tail) = (without_comment(rest), without_comment(tail));
        if !rest.trim().is_empty() {
            return Err(error(
                rest.trim(),
                "expected `|` before a condition".to_owned(),
            ));
        }
        let Some(template) = Template::named(name) else {
            let known = Vec::from_iter(Template::all(1).map(|(name, _)| name));
            let unknown = error(name, format!("the template `{}` is not read", name.trim()));
            return Err(unknown.suggesting(name.trim(), known.iter().map(String::as_str)));
        };
        let activities =
            activities(list, template.arity(), declared).map_err(|message| error(list, message))?;

        let mut parts: Vec<&str> = tail.split('|').skip(1).map(str::trim).collect();
        if template.arity() == 1 && parts.len() == 2 {
            parts.insert(1, &tail[..0]);
        }
        let misplaced = |(at, part): &(usize, &&str)| {
            !part.is_empty() && (*at > 2 || *at == 1 && template.arity() == 1)
        };
        if let Some((_, part)) = parts.iter().enumerate().find(misplaced) {
            return Err(error(
                part,
                format!("`{}` takes no condition here", name.trim()),
            ));
        }
        parts.resize(3, &tail[..0]);
        let condition =
            |text| condition::parse(text).map_err(|(part, message)| error(part, message));
        Ok(Self {
            line: &line[..head.len() + tail.len()],
            template,
            activities,
            activation: condition(parts[0])?,
            correlation: condition(parts[1])?,
            bound: bound(parts[2]).ok_or_else(|| {
                let message = format!("the time condition `{}` is not read", parts[2]);
                error(parts[2], message)
                    .with_help("write `least,most,unit`, with s, m, h or d: `0,5,d`")
            })?,
        })
    }

    /// As it is written, without the bars that nothing follows.
    pub fn name(&self) -> &str {
        self.line
            .trim_end_matches(|it: char| it == '|' || it.is_whitespace())
    }

    pub fn refusal(&self, what: &str) -> Diagnostic {
        Diagnostic::error(Span::new(0, self.line.len()), format!("{what} is not read"))
    }
}

fn activities<'a>(
    list: &'a str,
    arity: usize,
    declared: &Numbering<&str>,
) -> Result<Vec<&'a str>, String> {
    let pairs = list
        .match_indices(',')
        .map(|(at, _)| vec![list[..at].trim(), list[at + 1..].trim()]);
    let readings: Vec<Vec<&str>> = if arity == 1 {
        vec![vec![list.trim()]]
    } else {
        pairs.take(MOST_COMMAS).collect()
    };
    let is_declared = |names: &&Vec<&str>| names.iter().all(|name| declared.contains(name));
    match (readings.iter().find(is_declared), readings.first()) {
        (Some(names), _) | (_, Some(names)) if names.contains(&Alphabet::REST) => {
            Err("an activity cannot be called `_`, which stands for all others".to_owned())
        }
        (Some(names), _) => Ok(names.clone()),
        _ if list.contains('{') => Err("a set of activities (branching) is not read".to_owned()),
        (_, Some(names))
            if names
                .iter()
                .all(|name| !name.is_empty() && !name.contains(',')) =>
        {
            Ok(names.clone())
        }
        _ if arity == 1 => Err("this template takes one activity".to_owned()),
        _ => Err("this template takes two activities".to_owned()),
    }
}

/// How many commas are tried as the one between two activities.
const MOST_COMMAS: usize = 100;

fn bound(text: &str) -> Option<Bound> {
    let parts: Vec<&str> = text.split(',').map(str::trim).collect();
    let [least, most, unit] = parts[..] else {
        return text.is_empty().then_some(Bound::ANY);
    };
    let (_, unit) = Bound::UNITS
        .into_iter()
        .find(|(name, _)| unit.eq_ignore_ascii_case(name))?;
    let duration = |amount: &str| {
        let (whole, fraction) = amount.split_once('.').unwrap_or((amount, ""));
        let scale = 10_u128.checked_pow(fraction.len().try_into().ok()?)?;
        let scaled = format!("{whole}{fraction}")
            .parse::<u128>()
            .ok()?
            .checked_mul(unit.into())?;
        let milliseconds = u64::try_from(scaled / scale).ok()?;
        scaled
            .is_multiple_of(scale)
            .then(|| Duration::from_millis(milliseconds))
    };
    let (least, most) = (duration(least)?, duration(most)?);
    (least <= most).then_some(Bound {
        least,
        most: Some(most),
    })
}

fn without_comment(text: &str) -> &str {
    text.split_once(" # ").map_or(text, |(before, _)| before)
}

/// Where `part`, a slice of `line`, lies in it.
fn place(line: &str, part: &str) -> Span {
    let start = part.as_ptr().addr() - line.as_ptr().addr();
    Span::new(start, start + part.len())
}
