//! What gets a verdict of its own in a report: a property, or else the model.

use std::path::Path;

use dataword_logic::Sentences;
use dataword_properties::Properties;
use dataword_properties::formula::Formula;
use dataword_syntax::{Alphabet, Tag};

use crate::Model;

pub struct Subject<'a> {
    pub name: &'a str,
    /// The tags that it names.
    pub tags: Vec<&'a str>,
    pub per: &'a [String],
    /// The name of its first variable.
    pub variable: Option<&'a str>,
}

pub fn subjects<'a>(model: &'a Model, alphabet: &'a Alphabet) -> Vec<Subject<'a>> {
    let subject = |name, tags: Vec<Tag>| Subject {
        name,
        tags: (tags.into_iter().map(|tag| alphabet.name(tag)))
            .filter(|&tag| tag != Alphabet::REST)
            .collect(),
        per: &[],
        variable: None,
    };
    if let Some(file) = model.get::<Properties>() {
        let each = file.properties.iter().map(|it| Subject {
            per: &it.per,
            variable: it.formula.parts().find_map(|part| match part {
                Formula::Quantified { variable, .. } => Some(variable.as_str()),
                _ => None,
            }),
            ..subject(&it.name, it.tags())
        });
        return each.collect();
    }
    if let Some(file) = model.get::<Sentences>() {
        return (file
            .properties
            .iter()
            .map(|it| subject(&it.name, it.tags())))
        .collect();
    }
    let file = model.source().name.as_str();
    let stem = Path::new(file).file_stem().and_then(|stem| stem.to_str());
    vec![subject(stem.unwrap_or(file), alphabet.tags().collect())]
}
