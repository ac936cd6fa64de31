//! The ways to put a question to a net: its own file, a condition, or a file of queries.

use dataword_base::Meter;

use crate::{Error, Net, Query, Question, expression, mcc, xml};

impl Net {
    /// The `target` of a `.spec` file. In PNML, the target that [`write`](crate::write) noted, or
    /// else the `finalmarkings`.
    pub fn own_question(&self) -> Option<Question> {
        self.question.clone()
    }

    /// Can the net reach a marking that satisfies `condition`, such as `p >= 1 and q = 0`?
    pub fn target(&self, condition: &str, meter: &mut Meter) -> Result<Question, Error> {
        expression::condition(self, condition, meter).map(Question::reach)
    }

    /// Reads the Model Checking Contest's XML, or a LoLA formula, whose id is `1`. There is at
    /// least one property.
    pub fn queries(&self, text: &str, meter: &mut Meter) -> Result<Vec<Query>, Error> {
        if xml::is_xml(text) {
            return mcc::read(self, text, meter);
        }
        Ok(vec![Query {
            id: "1".into(),
            question: Ok(expression::formula(self, text, meter)?),
        }])
    }
}
