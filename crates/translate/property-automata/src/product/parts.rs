//! Splits a file into parts that name different tags.

use std::collections::BTreeMap;

use dataword_properties::Properties;

/// The positions of the properties in each part. Those that name no tag are in every part.
pub fn independent_parts(file: &Properties) -> Vec<Vec<usize>> {
    // Each tag is labelled with one tag of its part.
    let mut labels: Vec<usize> = (0..file.alphabet.names.len()).collect();
    let named: Vec<_> = file.properties.iter().map(|it| it.tags()).collect();
    for pair in named.iter().flat_map(|tags| tags.windows(2)) {
        let (kept, merged) = (labels[pair[0].index()], labels[pair[1].index()]);
        for label in labels.iter_mut().filter(|label| **label == merged) {
            *label = kept;
        }
    }
    let mut parts: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    for (position, tags) in named.iter().enumerate() {
        let label = tags.first().map(|tag| labels[tag.index()]);
        parts.entry(label).or_default().push(position);
    }
    let shared = parts.remove(&None).unwrap_or_default();
    let mut parts: Vec<Vec<usize>> = parts.into_values().collect();
    for part in &mut parts {
        part.extend(&shared);
        part.sort_unstable();
    }
    parts
}
