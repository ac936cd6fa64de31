//! Writes a target as a property of the Model Checking Contest.

use dataword_base::Meter;
use dataword_base::limits::TARGET_BOUNDS;
use dataword_counter::{Atom, Formula, Int, Linear, Relation, Variable};

use super::flatten::Flat;
use super::output::{Output, WriteError};
use crate::input::ITEM;

/// The target has only equations and inequalities.
pub(super) fn write(flat: &Flat, meter: &mut Meter) -> Result<String, WriteError> {
    let mut writer = Writer {
        flat,
        meter,
        text: String::new(),
        repeats: 0,
    };
    writer.condition(&flat.target, 4)?;
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <property-set xmlns=\"http://mcc.lip6.fr/\">\n  <property>\n    <id>goal</id>\n    \
         <description>The goal is reachable</description>\n    <formula>\n      \
         <exists-path><finally>\n{}      </finally></exists-path>\n    </formula>\n  \
         </property>\n</property-set>\n",
        writer.text
    ))
}

struct Writer<'a> {
    flat: &'a Flat,
    meter: &'a mut Meter,
    text: String,
    /// The format has no factors, so a place is listed once more for each.
    repeats: usize,
}

impl Writer<'_> {
    fn condition(&mut self, formula: &Formula, depth: usize) -> Result<(), WriteError> {
        let (tag, parts) = match formula {
            Formula::Atom(atom) => return self.atom(atom, depth),
            // The contest has no constants for truth, but can compare two numbers.
            Formula::All(parts) | Formula::Any(parts) if parts.is_empty() => {
                return self.at_least_zero(&Linear::constant(-i8::from(formula.is_false())), depth);
            }
            Formula::All(parts) => ("conjunction", parts),
            Formula::Any(parts) => ("disjunction", parts),
        };
        self.line(depth, &format!("<{tag}>"));
        for part in parts {
            self.condition(part, depth + 1)?;
        }
        self.line(depth, &format!("</{tag}>"));
        Ok(())
    }

    fn atom(&mut self, Atom { linear, relation }: &Atom, depth: usize) -> Result<(), WriteError> {
        if *relation == Relation::Zero {
            let sides = [linear.clone(), linear.negated()].map(Formula::at_least_zero);
            return self.condition(&Formula::all(sides), depth);
        }
        self.at_least_zero(linear, depth)
    }

    fn at_least_zero(&mut self, linear: &Linear, depth: usize) -> Result<(), WriteError> {
        let (less, more) = (self.gains(&linear.negated())?, self.gains(linear)?);
        self.line(depth, &format!("<integer-le>{less}{more}</integer-le>"));
        Ok(())
    }

    /// The sum of the positive parts of `linear`.
    fn gains(&mut self, linear: &Linear) -> Result<String, WriteError> {
        let mut places = String::new();
        for (variable, factor) in linear.terms().iter().filter(|term| term.1 > Int::ZERO) {
            let times = usize::try_from(factor).unwrap_or(usize::MAX);
            self.repeats = self.repeats.saturating_add(times - 1);
            if self.repeats > TARGET_BOUNDS {
                let what = format!("factors that add up to more than {TARGET_BOUNDS}");
                return Err(Output::Mcc.cannot_express(what));
            }
            if let Variable::Counter(place) = variable {
                let item = format!("<place>{}</place>", self.flat.places[place.index()]);
                self.meter.spend(ITEM * times)?;
                self.meter.reserve(item.len().saturating_mul(times))?;
                places += &item.repeat(times);
            }
        }
        let number = Output::Mcc.number(linear.constant.clone().max(Int::ZERO))?;
        let constant = format!("<integer-constant>{number}</integer-constant>");
        let count = format!("<tokens-count>{places}</tokens-count>");
        Ok(match number {
            _ if places.is_empty() => constant,
            0 => count,
            _ => format!("<integer-sum>{count}{constant}</integer-sum>"),
        })
    }

    fn line(&mut self, depth: usize, line: &str) {
        self.text += &format!("{}{line}\n", "  ".repeat(depth));
    }
}
