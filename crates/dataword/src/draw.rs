//! Pictures of models and words.

use crate::{Error, ErrorKind, Model, Options, Word};

const DRAWING: &str = "drawing";

/// The format of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Picture {
    /// A graph for Graphviz to lay out.
    Dot,
    /// A finished image.
    Svg,
}

impl Model {
    /// Draws a counter machine, a net, or the transducer and minimal class condition of any other
    /// model.
    pub fn draw(&self, picture: Picture, options: &Options) -> Result<String, Error> {
        let (format, meter) = (picture.format(), &mut options.begin(DRAWING));
        self.language().draw(self, format, meter)
    }
}

impl Word {
    /// Draws the events from left to right, with one lane for each value.
    pub fn draw(&self, picture: Picture, options: &Options) -> Result<String, Error> {
        let values: Vec<String> = self.iter().map(|(_, value)| value.to_string()).collect();
        let events: Vec<_> = self
            .iter()
            .zip(&values)
            .map(|((tag, _), value)| (tag, value.as_str()))
            .collect();
        let meter = &mut options.begin(DRAWING);
        Ok(dataword_draw::word(&events, picture.format(), meter)?)
    }
}

impl Picture {
    fn format(self) -> dataword_draw::Format {
        match self {
            Self::Dot => dataword_draw::Format::Dot,
            Self::Svg => dataword_draw::Format::Svg,
        }
    }
}

impl From<dataword_draw::Error> for Error {
    fn from(error: dataword_draw::Error) -> Self {
        match error {
            dataword_draw::Error::Stopped(stop) => stop.into(),
            error => Error::new(ErrorKind::TooLarge, error.to_string()),
        }
    }
}
