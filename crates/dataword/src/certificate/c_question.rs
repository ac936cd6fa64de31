//! All that the meaning of a C file depends on beside its text, as a certificate records it.

use std::collections::BTreeMap;

use dataword_c::Unit;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CQuestion {
    function: Option<String>,
    lengths: BTreeMap<String, String>,
    data_model: String,
    checks: Vec<String>,
    /// The digest of each header of the user's, by its path from the file's folder.
    headers: BTreeMap<String, String>,
}

impl CQuestion {
    pub fn of(unit: &Unit) -> Self {
        let options = &unit.options;
        let checks = [
            ("bounds", options.check_bounds),
            ("overflow", options.check_overflow),
        ];
        let checks = checks.into_iter().filter(|(_, on)| *on);
        let headers = unit.headers.iter().map(|header| {
            let path = header.path.to_string_lossy();
            (
                path.replace(std::path::MAIN_SEPARATOR, "/"),
                text_digest(&header.text),
            )
        });
        Self {
            function: options.function.clone(),
            lengths: options.lengths.iter().cloned().collect(),
            data_model: options.data_model.to_string(),
            checks: checks.map(|(name, _)| name.to_owned()).collect(),
            headers: headers.collect(),
        }
    }

    /// How this recorded question differs from the one that is `asked`.
    pub(super) fn difference(&self, asked: &Self) -> String {
        let mut names = self.headers.keys().chain(asked.headers.keys());
        match names.find(|name| self.headers.get(*name) != asked.headers.get(*name)) {
            Some(name) if self.flags() == asked.flags() => {
                format!("another text of the header {name}")
            }
            _ => format!("other flags: {}", self.flags()),
        }
    }

    pub(super) fn flags(&self) -> String {
        let function = self
            .function
            .iter()
            .map(|name| format!("--function {name}"));
        let lengths =
            (self.lengths.iter()).map(|(array, length)| format!("--length {array}={length}"));
        let checks =
            (!self.checks.is_empty()).then(|| format!("--check {}", self.checks.join(",")));
        let model = format!("--data-model {}", self.data_model);
        let all: Vec<_> = function
            .chain(lengths)
            .chain([model])
            .chain(checks)
            .collect();
        all.join(" ")
    }
}

/// SHA-256 over a C text, in which the kind of line end does not count.
pub(super) fn text_digest(text: &str) -> String {
    let hash = Sha256::digest(text.replace("\r\n", "\n"));
    let digits: String = hash.iter().map(|byte| format!("{byte:02x}")).collect();
    format!("sha256:{digits}")
}
