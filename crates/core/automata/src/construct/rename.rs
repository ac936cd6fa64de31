//! Letter projection: the image of a language under a renaming of its tags.

use dataword_base::{Meter, Numbering, nearest};
use dataword_syntax::{Alphabet, Control, Tag};
use rustc_hash::FxHashMap;

use super::write::written;
use super::{ConstructError, Constructed, Renaming, Size};
use crate::automaton::{Automaton, Edge, Factored};
use crate::machine::{Action, Machine};

/// An automaton for the renamed words. Only the transducer changes, so the fragment is kept.
pub fn rename(
    automaton: &Factored,
    renaming: &Renaming,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Automaton> {
    if let Some((old, _)) = renaming.0.iter().find(|(_, new)| new.is_none()) {
        let message = format!("`{old}=` would erase a tag, which only a counter machine allows");
        return Err(ConstructError::Renaming(message));
    }
    let (alphabet, images) = images(&automaton.alphabet, renaming)?;
    let images: Vec<Vec<_>> = images
        .into_iter()
        .map(|tags| tags.into_iter().flatten().collect())
        .collect();
    let renamed = retagged(automaton, &alphabet, &images, &mut Size::new(limit, meter))?;
    written(&renamed, None, &mut Size::new(limit, meter))
}

/// A machine for the renamed tag words.
pub fn rename_machine(machine: &Machine, renaming: &Renaming) -> Constructed<Machine> {
    let (alphabet, images) = images(&machine.alphabet, renaming)?;
    Ok(Machine::new(
        alphabet,
        machine.counters.clone(),
        retagged_control(&machine.control, &images),
    ))
}

/// The new alphabet, and for each old tag what its events become.
///
/// In an open alphabet `_` stands for the names of the renaming too, if they are not listed. A tag
/// that is renamed stays listed there, or else its events would be read as `_`.
fn images(
    alphabet: &Alphabet,
    renaming: &Renaming,
) -> Constructed<(Alphabet, Vec<Vec<Option<Tag>>>)> {
    let open = alphabet.find(Alphabet::REST).is_some();
    let mut wide = alphabet.clone();
    if open {
        let names = renaming
            .0
            .iter()
            .flat_map(|(old, new)| [old].into_iter().chain(new));
        wide = alphabet.joint(&Alphabet {
            names: names.cloned().collect(),
        });
    }
    let listed: Numbering<&str> = wide.names.iter().map(String::as_str).collect();
    if let Some((old, _)) = renaming
        .0
        .iter()
        .find(|(old, _)| !listed.contains(old.as_str()))
    {
        let near = nearest(old, listed.iter().copied());
        let hint = near
            .map(|near| format!("; did you mean `{near}`?"))
            .unwrap_or_default();
        return Err(ConstructError::Renaming(format!(
            "the model has no tag `{old}`{hint}"
        )));
    }
    let changes: FxHashMap<&str, Option<&str>> = renaming
        .0
        .iter()
        .map(|(old, new)| (old.as_str(), new.as_deref()))
        .collect();
    let image = |name| changes.get(name).copied().unwrap_or(Some(name));
    let mut names: Numbering<&str> = listed.iter().filter_map(|name| image(name)).collect();
    if open && names.contains(Alphabet::REST) {
        names.extend(&listed);
    }
    let new_tag = |tag: Tag| Some(Tag(names.get_index_of(image(wide.name(tag))?)? as u32));
    let images = alphabet.covering(&wide).into_iter().map(|tags| {
        let distinct: Numbering<_> = tags.into_iter().map(new_tag).collect();
        distinct.into_iter().collect()
    });
    let images = images.collect();
    Ok((
        Alphabet {
            names: names.iter().map(|&name| name.to_owned()).collect(),
        },
        images,
    ))
}

/// The automaton over `alphabet` that reads any of `tags[t]` where the given one reads `t`.
pub(super) fn retagged(
    automaton: &Factored,
    alphabet: &Alphabet,
    tags: &[Vec<Tag>],
    size: &mut Size,
) -> Constructed<Factored> {
    let mut result = Factored {
        alphabet: alphabet.clone(),
        ..automaton.clone()
    };
    for edges in &mut result.transducer.edges {
        for edge in std::mem::take(edges) {
            let tags = &tags[edge.tag.index()];
            size.grow(tags.len())?;
            edges.extend(tags.iter().map(|&tag| Edge { tag, ..edge }));
        }
    }
    Ok(result)
}

/// The control that reads any of `tags[t]`, where `None` is nothing, in place of `t`.
pub(super) fn retagged_control(
    control: &Control<Action>,
    tags: &[Vec<Option<Tag>>],
) -> Control<Action> {
    let mut result = control.clone();
    for rule in std::mem::take(&mut result.rules) {
        for &tag in rule.label.tag.map_or(&[None][..], |tag| &tags[tag.index()]) {
            result.add(
                rule.source,
                rule.target,
                Action {
                    tag,
                    ..rule.label.clone()
                },
            );
        }
    }
    result
}
