//! `<toolspecific>` notes. The standard lets a reader skip them, but tools keep priorities, guards
//! and times there.
//!
//! A note is flattened to its settings, and one whose name speaks of a restriction is refused. No
//! list of names is complete, so a tool or a setting that is not known gets a warning.

use dataword_base::Diagnostic;

use super::labels::{self, WHAT_IS_READ, is_any, refusal};
use crate::input::quoted;
use crate::xml::Element;

/// The tools whose notes are understood, each with the settings that it is known to write. All is in
/// lower case.
const KNOWN_TOOLS: [(&str, &str); 7] = [
    ("dataword", "target"),
    (
        "nupn",
        "size places transitions arcs structure units root safe unit id subunits",
    ),
    ("pipe", "token id enabled red green blue"),
    ("prom", "activity localnodeid logevent type"),
    (
        "stochasticpetrinet",
        "distributiontype distributionparameters priority invisible weight timeunit executionpolicy \
         trainingdata",
    ),
    (
        "woped",
        "time timeunit orientation probability displayprobabilityon displayprobabilityposition \
         bounds position dimension x y scale treewidthright treeheightoverview treepanelvisible \
         overviewpanelvisible verticallayout resources simulations partnerlinks variables trigger \
         operator id type transitionresource rolename organizationalunitname resource role \
         organizationunit treewidth",
    ),
    (
        "yasper",
        "emitor collector tokencasesensitive processingtime mean deviation cost fixed variable roles \
         connectionweight",
    ),
];
/// What every note may have: its own element and attributes, and those that hold a name or a value.
const FRAME: &str = "toolspecific tool version xmlns key name text value graphics";
/// Their durations serve to estimate performance, and their editors play the token game without.
const SIMULATORS: [&str; 2] = ["woped", "yasper"];

/// Part of the name of a setting that can restrict a run, and the values with which it does not.
type Restriction = (&'static str, &'static [&'static str]);

const LOGICAL: [Restriction; 9] = [
    ("priorit", &["0"]),
    ("guard", &["true"]),
    ("condition", &["true"]),
    ("capacit", &["0"]),
    ("urgent", &["false"]),
    ("immediate", &["false"]),
    ("enabl", &["true"]),
    ("inhibit", &["false"]),
    ("reset", &["false"]),
];
const TEMPORAL: [Restriction; 9] = [
    ("interval", &["[0,inf)"]),
    ("delay", &["0"]),
    ("deadline", &[]),
    ("duration", &["0"]),
    ("earliest", &["0"]),
    ("latest", &[]),
    ("distribution", &[]),
    ("timing", &[]),
    ("time", &["0", "false"]),
];
/// Parts of names that speak of time, and restrict nothing.
const NOT_TEMPORAL: [&str; 4] = ["timeunit", "timestamp", "creat", "modif"];
/// The settings of a transition that its own reader weighs.
const OF_TRANSITIONS: [&str; 3] = ["priority", "distributiontype", "distributionparameters"];

/// An element or attribute of a note.
struct Setting<'a> {
    /// In lower case.
    name: String,
    /// `None` if it consists of further settings.
    value: Option<&'a str>,
    element: &'a Element<'a>,
}

/// The value that the notes of `node` give to `name`, which is in lower case.
pub(super) fn setting<'a>(node: &'a Element, name: &str) -> Result<Option<&'a str>, Diagnostic> {
    let all = node.children_named("toolspecific").flat_map(settings);
    let mut found = all.filter(|setting| setting.name == name);
    let Some(first) = found.next() else {
        return Ok(None);
    };
    match first.value {
        Some(value) if found.all(|other| other.value == first.value) => Ok(Some(value)),
        _ => Err(first
            .element
            .error(format!("`{name}` has more than one value"))),
    }
}

/// Refuses a restriction in any note of the file, and warns of the first tool or setting that is not
/// known.
pub(super) fn check(root: &Element) -> Result<Option<Diagnostic>, Diagnostic> {
    let (mut pending, mut warning) = (vec![root], None);
    while let Some(holder) = pending.pop() {
        let inner = holder.children.iter().rev();
        pending.extend(inner.filter(|child| child.name != "toolspecific"));
        for note in holder.children_named("toolspecific") {
            let tool = note.attribute("tool").unwrap_or_default();
            let lower = tool.to_lowercase();
            for setting in settings(note) {
                if holder.name != "transition" || !OF_TRANSITIONS.contains(&setting.name.as_str()) {
                    setting.check(SIMULATORS.contains(&lower.as_str()))?;
                }
            }
            warning = warning.or_else(|| unread(note, tool));
        }
    }
    Ok(warning)
}

/// The warning, if `note` holds something that `tool` is not known to write.
fn unread(note: &Element, tool: &str) -> Option<Diagnostic> {
    let Some((_, usual)) = KNOWN_TOOLS
        .iter()
        .find(|it| it.0.eq_ignore_ascii_case(tool))
    else {
        let message = format!("the notes of the tool {} are not read", quoted(tool));
        return Some(Diagnostic::warning(note.span, message));
    };
    let is_usual = |name: &str| {
        usual
            .split(' ')
            .chain(FRAME.split(' '))
            .any(|it| it == name)
    };
    let unknown = settings(note).find(|setting| !is_usual(&setting.name))?;
    let message = format!("the setting {} is not read", quoted(&unknown.name));
    Some(Diagnostic::warning(unknown.element.span, message))
}

fn settings<'a>(note: &'a Element) -> impl Iterator<Item = Setting<'a>> {
    note.descendants().flat_map(|element| {
        let setting = move |name: &str, value| Setting {
            name: name.to_lowercase(),
            value,
            element,
        };
        let value = match &element.children[..] {
            [] if element.text().is_empty() => element.attribute("value"),
            [] => Some(element.text()),
            [inner] if matches!(inner.name, "text" | "value") => labels::value(inner).ok(),
            _ => None,
        };
        let is_generic = matches!(element.name, "property" | "attribute");
        let name = (element.attribute("key")).or(element.attribute("name").filter(|_| is_generic));
        let attributes = element.attributes.iter();
        let attributes = attributes.map(move |(key, value)| setting(key, Some(value.trim())));
        attributes.chain([setting(name.unwrap_or(element.name), value)])
    })
}

impl Setting<'_> {
    fn check(&self, is_simulator: bool) -> Result<(), Diagnostic> {
        let is_timeless = is_simulator || NOT_TEMPORAL.iter().any(|it| self.name.contains(it));
        let mut restrictions = LOGICAL
            .iter()
            .chain(TEMPORAL.iter().filter(|_| !is_timeless));
        let name = self.name.replace("preset", "");
        let Some((_, neutral)) = restrictions.find(|(word, _)| name.contains(word)) else {
            return Ok(());
        };
        match self.value {
            Some(value) if is_any(value, neutral) => Ok(()),
            Some(value) => {
                let what = format!("setting {} with the value", quoted(&self.name));
                Err(refusal(self.element, &what, value))
            }
            None => {
                let message = format!("the setting {} is not supported", quoted(&self.name));
                Err(self.element.error(message).with_help(WHAT_IS_READ))
            }
        }
    }
}
