//! What a certificate establishes, once it has been checked.

use std::fmt;

use crate::Verdict;

/// What a valid certificate establishes. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub(super) verdict: Verdict,
    pub(super) sentence: String,
    pub(super) reach: bool,
    pub(super) ignores_reach: bool,
    pub(super) afresh: bool,
}

impl Claim {
    /// `Empty` or `Nonempty`.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether it is about a program's `reach` goal, and so says nothing of its asserts.
    pub fn is_about_reach(&self) -> bool {
        self.reach
    }

    /// Whether it is about the asserts of a program that also has a `reach` line, of which it says
    /// nothing.
    pub fn ignores_reach(&self) -> bool {
        self.ignores_reach
    }

    /// Whether the certificate held a version-1 proof that rests on a translation. Its lemmas were
    /// then not used: the claim was proved afresh, and the new proof was checked.
    pub fn is_proved_afresh(&self) -> bool {
        self.afresh
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}
