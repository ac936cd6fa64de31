//! Telling the formats apart.

use dataword_base::Meter;

use crate::scanner::{Comments, Scanner};
use crate::{Error, Format, Net, lola, pnml, spec, tina, xml};

impl Format {
    /// The format that `text` starts like, or `None` if it is no net.
    pub fn of(text: &str) -> Option<Self> {
        let starts_with = |comments, keyword| {
            let mut scanner = Scanner::new(text, comments);
            // A program may begin by assigning to a variable of that name.
            scanner.eat_word(keyword) && !scanner.eat(":")
        };
        let mut lola_keywords = lola::HIGH_LEVEL.into_iter().chain(["PLACE"]);
        if xml::is_xml(text) {
            Some(Self::Pnml)
        } else if starts_with(Comments::Hash, "vars") {
            Some(Self::Spec)
        } else if lola_keywords.any(|keyword| starts_with(Comments::Blocks, keyword)) {
            Some(Self::Lola)
        } else if tina::is_tina(text) {
            Some(Self::Tina)
        } else {
            None
        }
    }
}

impl Net {
    /// Reads a net in any [`Format`], in time linear in the text.
    pub fn parse(text: &str, meter: &mut Meter) -> Result<Self, Error> {
        match Format::of(text) {
            Some(Format::Spec) => spec::read(text, meter),
            Some(Format::Pnml) => pnml::read(text, meter),
            Some(Format::Lola) => lola::read(text, meter),
            Some(Format::Tina) => tina::read(text, meter),
            None => {
                let scanner = Scanner::new(text, Comments::Hash);
                Err(scanner
                    .expected("`vars`, `PLACE`, `net` or `<pnml>`")
                    .into())
            }
        }
    }
}
