//! Models that are lists of named properties, whatever their language.

use crate::{Error, Model};

/// What a clash and [`Model::lint`] need of such a list. It accepts what all its rules hold on.
pub(crate) trait Rules {
    fn names(&self) -> Vec<&str>;

    /// The rules at these positions, over the same tags. With none, it accepts every word.
    fn only(&self, positions: &[usize]) -> Model;

    /// If the rule says "if this, then that": a model that says "never this".
    fn never_triggered(&self, _position: usize) -> Option<Model> {
        None
    }
}

impl Model {
    pub(crate) fn rules(&self) -> Result<&dyn Rules, Error> {
        let rules = self.language().rules();
        rules.ok_or_else(|| self.is_not("named properties"))
    }
}
