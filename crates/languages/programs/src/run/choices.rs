//! The way that one run went at each `if *`.

use std::rc::Rc;

/// Choices are numbered as the run meets them. Only those where it took `then` are stored, in a
/// list that runs with the same past share.
#[derive(Clone, Default)]
pub(super) struct Choices {
    made: u64,
    last_taken: Option<Rc<Taken>>,
}

struct Taken {
    number: u64,
    earlier: Option<Rc<Taken>>,
}

impl Choices {
    /// Makes one more choice: `self` takes `else`, and the result takes `then`.
    pub fn split(&mut self) -> Self {
        let taken = Taken {
            number: self.made,
            earlier: self.last_taken.clone(),
        };
        self.made += 1;
        Self {
            made: self.made,
            last_taken: Some(Rc::new(taken)),
        }
    }

    /// The numbers of the choices that took `then`, the latest first.
    pub fn taken(&self) -> Vec<u64> {
        std::iter::successors(self.last_taken.as_deref(), |taken| taken.earlier.as_deref())
            .map(|taken| taken.number)
            .collect()
    }
}

/// The default would recurse once for each link.
impl Drop for Taken {
    fn drop(&mut self) {
        while let Some(mut earlier) = self.earlier.take().and_then(Rc::into_inner) {
            self.earlier = earlier.earlier.take();
        }
    }
}
