//! What a constraint says of one trace, in the property language.
//!
//! A correlation condition reads two events. An attribute of the activation that the target is
//! compared with becomes a variable. The activations are split into cases by which of those they
//! have, and by which comparisons of their own they pass, and each case has its own target.

use dataword_base::{Diagnostic, Numbering};
use dataword_properties::condition::{self as field, Comparison, Demand};
use dataword_properties::formula::Bound;
use dataword_syntax::{Side, quote};

use crate::condition::{Condition, Role};
use crate::constraint::Constraint;
use crate::template::{Reach, Template, Way};

/// Each test of the activation in a correlation condition doubles the cases.
const MOST_TESTS: usize = 6;

pub fn of(constraint: &Constraint) -> Result<String, Diagnostic> {
    let Constraint {
        activities,
        activation,
        correlation,
        ..
    } = constraint;
    if !activation
        .leaves()
        .iter()
        .all(|it| matches!(it, Condition::Own(Role::Activation, _)))
    {
        return Err(constraint.refusal("an activation condition that reads the target"));
    }
    // With no target, time counts from the first event of the trace.
    let occurrence = |activity, condition| match (event(activity, condition), constraint.bound) {
        (event, Bound::ANY) => event,
        (event, bound) => format!("({event} and once within {bound} not previously true)"),
    };
    let a = occurrence(activities[0], activation);
    let times = |count: u64| match count {
        0 => "true".to_owned(),
        1 => format!("eventually {a}"),
        _ => format!("eventually at least {count} {a}"),
    };
    Ok(match constraint.template {
        Template::Existence(count) => times(count),
        Template::Absence(1) => format!("always not {a}"),
        Template::Absence(count) => format!("not {}", times(count)),
        Template::Exactly(count) => format!(
            "{} and not {}",
            times(count),
            times(count.saturating_add(1))
        ),
        Template::Init => a,
        Template::End => format!("eventually ({a} and not next true)"),
        choice @ (Template::Choice | Template::ExclusiveChoice) => {
            let leaves = correlation.leaves();
            if leaves
                .iter()
                .any(|it| matches!(it, Condition::Linked { .. }))
            {
                return Err(constraint.refusal("a choice that compares its two events"));
            }
            let b = occurrence(
                activities[1],
                if leaves.is_empty() {
                    activation
                } else {
                    correlation
                },
            );
            match choice {
                Template::Choice => format!("eventually {a} or eventually {b}"),
                _ => format!(
                    "(eventually {a} or eventually {b}) and not (eventually {a} and eventually {b})"
                ),
            }
        }
        Template::Relation {
            reach,
            ways,
            negated,
        } => {
            // Without conditions, both ways of a negated template forbid the same pairs.
            let is_symmetric =
                negated && activation.leaves().is_empty() && correlation.leaves().is_empty();
            let mut parts = Vec::new();
            for &way in &ways[..if is_symmetric { 1 } else { ways.len() }] {
                parts.extend(
                    Relation {
                        constraint,
                        reach,
                        way,
                        negated,
                    }
                    .cases()?,
                );
            }
            joined(parts, " and ")
        }
    })
}

/// One way of a template that relates two activities.
struct Relation<'a> {
    constraint: &'a Constraint<'a>,
    reach: Reach,
    way: Way,
    negated: bool,
}

impl Relation<'_> {
    /// A formula for each case of the activations.
    fn cases(&self) -> Result<Vec<String>, Diagnostic> {
        let Constraint {
            activation,
            correlation,
            ..
        } = self.constraint;
        let splits = correlation.leaves().into_iter().filter_map(split);
        let splits: Numbering<field::Condition> = splits.collect();
        if splits.len() > MOST_TESTS {
            return Err(self.constraint.refusal(&format!(
                "a correlation condition with more than {MOST_TESTS} tests of the activation"
            )));
        }
        let [activating, targeted] = self.activities();
        let case = |failed: usize| {
            let passes = |test: &field::Condition| {
                splits.get_index_of(test).filter(|at| failed >> at & 1 == 0)
            };
            let (mut trigger, mut variables) = (vec![activation.clone()], String::new());
            for (at, test) in splits.iter().enumerate() {
                let own = Condition::Own(Role::Activation, test.clone());
                trigger.push(match passes(test) {
                    None => Condition::Not(Box::new(own)),
                    Some(_) if *test != present(&test.field) => own,
                    Some(_) => {
                        variables += &format!("forall v{at}: ");
                        compared(&test.field, Comparison::Equal, at)
                    }
                });
            }
            let target = correlation.map(&|leaf| match (leaf, split(leaf).map(|it| passes(&it))) {
                (
                    Condition::Linked {
                        target, comparison, ..
                    },
                    Some(Some(at)),
                ) => compared(target, *comparison, at),
                (_, Some(passed)) => Condition::constant(passed.is_some()),
                (_, None) => leaf.clone(),
            });
            let (trigger, target) = (
                event(activating, &Condition::All(trigger)),
                event(targeted, &target),
            );
            Ok(variables + &self.rule(&trigger, &target)?)
        };
        (0..1 << splits.len()).map(case).collect()
    }

    /// The activity that activates, and that of the target.
    fn activities(&self) -> [&str; 2] {
        let names = &self.constraint.activities;
        match self.way {
            Way::Ahead => [names[0], names[1]],
            Way::Back => [names[1], names[0]],
        }
    }

    /// Every event `a` has an event `t` in reach, or none.
    fn rule(&self, a: &str, t: &str) -> Result<String, Diagnostic> {
        let (bound, [activating, targeted]) = (self.constraint.bound, self.activities());
        let (is_timed, is_own_target) = (bound != Bound::ANY, activating == targeted);
        let within = if is_timed {
            format!("within {bound} ")
        } else {
            String::new()
        };
        let not = if self.negated { "not " } else { "" };
        let [next, eventually, until, since] = match self.way {
            Way::Ahead => ["next", "eventually", "until", "since"],
            Way::Back => ["previously", "once", "since", "until"],
        };
        let any = event(activating, &self.constraint.activation);
        // Seen from the target of a chain or an alternation, the nearest activation is its own.
        let timely = match is_timed {
            true => format!("({t} and not {any} {since} {within}{any})"),
            false => t.to_owned(),
        };
        let consequence = match self.reach {
            Reach::Anywhere if !is_timed => {
                return Ok(format!("eventually {a} implies {not}eventually {t}"));
            }
            Reach::Anywhere => format!("(eventually {within}{t} or once {within}{t})"),
            Reach::Eventually if !is_own_target || !bound.least.is_zero() => {
                format!("{eventually} {within}{t}")
            }
            Reach::Eventually if !is_timed => format!("{next} {eventually} {t}"),
            // An event is not its own target, so where it looks like one, there must be two.
            Reach::Eventually => {
                let two = format!("at least 2 {within}{t}");
                let two = match self.way {
                    Way::Ahead => format!("next (not {t} until ({t} and {two}))"),
                    Way::Back => two,
                };
                format!("(not {t} and {eventually} {within}{t} or {t} and {two})")
            }
            _ if is_timed && is_own_target => {
                return Err(self
                    .constraint
                    .refusal("a time condition on a chain or an alternation of one activity"));
            }
            Reach::Alternate => format!("{next} (not {any} {until} {timely})"),
            Reach::Chain => format!("{next} {timely}"),
        };
        Ok(match (self.reach, self.way, self.negated) {
            (Reach::Chain, Way::Back, false) => {
                format!("always ({a} and previously true implies {consequence})")
            }
            _ => format!("always ({a} implies {not}{consequence})"),
        })
    }
}

/// The test of the activation that a comparison in a correlation condition depends on.
fn split(leaf: &Condition) -> Option<field::Condition> {
    match leaf {
        Condition::Own(Role::Activation, test) => Some(test.clone()),
        Condition::Linked { activation, .. } => Some(present(activation)),
        _ => None,
    }
}

fn present(name: &str) -> field::Condition {
    let (field, demand) = (name.to_owned(), Demand::Text(Side::Other, String::new()));
    field::Condition { field, demand }
}

fn compared(name: &str, comparison: Comparison, variable: usize) -> Condition {
    let (field, demand) = (
        name.to_owned(),
        Demand::Variable(comparison, format!("v{variable}")),
    );
    Condition::Own(Role::Target, field::Condition { field, demand })
}

/// An event of the activity that meets the condition, as an operand.
fn event(activity: &str, condition: &Condition) -> String {
    let tag = quote(activity);
    let (mut pending, mut tests, mut others) = (vec![condition], Vec::new(), Vec::new());
    while let Some(part) = pending.pop() {
        match part {
            Condition::All(parts) => pending.extend(parts.iter().rev()),
            Condition::Any(parts) if parts.is_empty() => return "false".to_owned(),
            Condition::Any(parts) => {
                let parts = Vec::from_iter(parts.iter().map(|it| event(activity, it)));
                others.push(format!("({})", parts.join(" or ")));
            }
            Condition::Not(inner) => others.push(format!("not {}", event(activity, inner))),
            Condition::Own(_, test) => tests.push(test.to_string()),
            Condition::Linked { .. } => unreachable!("a linked attribute has become a variable"),
        }
    }
    let own = if tests.is_empty() {
        tag.into_owned()
    } else {
        format!("{tag}[{}]", tests.join(", "))
    };
    if others.is_empty() {
        own
    } else {
        format!("({own} and {})", others.join(" and "))
    }
}

fn joined(parts: Vec<String>, between: &str) -> String {
    let grouped = |parts: Vec<String>| format!("({})", parts.join(&format!("){between}(")));
    <[String; 1]>::try_from(parts).map_or_else(grouped, |[only]| only)
}
