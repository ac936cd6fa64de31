//! Reads a file of two-variable logic. After an error it goes on at the next property.
//!
//! Each subformula is read together with its free variables, so a third is reported where it stands.

use dataword_base::{Diagnostic, Span, limits};
use dataword_syntax::{Cursor, Name, Parsed, Tags};
use rustc_hash::FxHashSet;

use crate::formula::{
    Comparison, Connective, Formula, Position, Property, Quantifier, Sentences, Variable,
};

/// Other spellings of keywords and symbols, as papers have them.
const SYNONYMS: &[(&str, &str)] = &[
    ("forall", "∀"),
    ("exists", "∃"),
    ("iff", "⇔"),
    ("iff", "↔"),
    ("iff", "⟺"),
    ("implies", "->"),
    ("~", "∼"),
    ("=", "=="),
];

impl Sentences {
    /// The sentences of a `.dw` text with its warnings, or all its errors.
    pub fn parse(text: &str) -> Result<(Self, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut cursor = Cursor::new(text);
        let file = heading(&mut cursor).map(|()| file(&mut cursor));
        cursor.finish(file)
    }
}

fn heading(cursor: &mut Cursor) -> Parsed<()> {
    for word in ["two", "-", "variable", "logic"] {
        if !cursor.take(word) {
            let help = "the file starts with `two-variable logic`";
            return Err(cursor.error(cursor.mismatch().with_help(help)));
        }
    }
    Ok(())
}

fn file(cursor: &mut Cursor) -> Sentences {
    let mut tags = Tags::parse(cursor);
    let (mut properties, mut names) = (Vec::new(), FxHashSet::default());
    while !cursor.at_end() {
        let position = cursor.position();
        match property(cursor, &mut tags, &mut names) {
            Ok(property) => properties.push(property),
            Err(_) => cursor.recover(position, |cursor| {
                cursor.peek().is("property") && cursor.peek_at(2).is(":")
            }),
        }
    }
    Sentences {
        alphabet: tags.finish(),
        properties,
    }
}

fn property(
    cursor: &mut Cursor,
    tags: &mut Tags,
    names: &mut FxHashSet<String>,
) -> Parsed<Property> {
    cursor.expect("property")?;
    let name = cursor.name("the property's name")?;
    cursor.expect(":")?;
    if !names.insert(name.text.clone()) {
        let message = format!("there is a property `{}` already", name.text);
        cursor.error(Diagnostic::error(name.span, message));
    }
    let (start, bound) = (cursor.span(), Vec::new());
    let Open { formula, .. } = Scope { tags, bound }.formula(cursor)?;
    if !cursor.at_end() && !cursor.is("property") {
        return Err(cursor.unexpected());
    }
    Ok(Property {
        name: name.text,
        span: cursor.span_since(start),
        formula,
    })
}

/// Takes `spelling` or a synonym of it.
fn take(cursor: &mut Cursor, spelling: &'static str) -> bool {
    let is_next = |&(word, synonym): &(&str, &str)| word == spelling && cursor.peek().is(synonym);
    if SYNONYMS.iter().any(is_next) {
        cursor.advance();
        return true;
    }
    cursor.take(spelling)
}

/// A variable where it is used.
type Use = (Variable, Span);

/// A formula with the first use of each of its free variables.
struct Open {
    formula: Formula,
    free: Vec<Use>,
}

struct Scope<'a> {
    tags: &'a mut Tags,
    /// The names that the enclosing quantifiers bind, outermost first.
    bound: Vec<String>,
}

impl Scope<'_> {
    /// Operands with connectives between them. It is read as a flat list and grouped afterwards, so
    /// that a level of parentheses costs little stack.
    fn formula(&mut self, cursor: &mut Cursor) -> Parsed<Open> {
        use Connective::{And, Iff, Implies, Or};
        let (mut operands, mut between) = (vec![self.unary(cursor)?], Vec::new());
        while let Some(connective) = [And, Or, Implies, Iff]
            .into_iter()
            .find(|connective| take(cursor, connective.keyword()))
        {
            between.push(connective);
            operands.push(self.unary(cursor)?);
        }
        let mut free = Vec::new();
        for &used in operands.iter().flat_map(|operand| &operand.free) {
            self.add_use(cursor, &mut free, used)?;
        }
        let mut operands = operands.into_iter().map(|operand| operand.formula);
        let formula = grouped(&between, &mut operands);
        Ok(Open { formula, free })
    }

    fn unary(&mut self, cursor: &mut Cursor) -> Parsed<Open> {
        if take(cursor, "forall") {
            self.quantified(cursor, Quantifier::Forall)
        } else if take(cursor, "exists") {
            self.quantified(cursor, Quantifier::Exists)
        } else if cursor.take("not") {
            let Open { formula, free } = cursor.nested(|cursor| self.unary(cursor))?;
            let formula = Formula::Not(Box::new(formula));
            Ok(Open { formula, free })
        } else if cursor.take("(") {
            let inner = cursor.nested(|cursor| self.formula(cursor))?;
            cursor.expect(")").map(|_| inner)
        } else {
            let mut free = Vec::new();
            let formula = self.atom(cursor, &mut free)?;
            Ok(Open { formula, free })
        }
    }

    /// What follows the quantifier, or a comma in its list of variables.
    fn quantified(&mut self, cursor: &mut Cursor, quantifier: Quantifier) -> Parsed<Open> {
        let (name, variable) = (cursor.name("a variable")?.text, Variable(self.bound.len()));
        self.bound.push(name.clone());
        let Open { formula, mut free } = cursor.nested(|cursor| {
            if cursor.take(",") {
                return self.quantified(cursor, quantifier);
            }
            cursor.expect(":")?;
            self.formula(cursor)
        })?;
        self.bound.pop();
        free.retain(|used| used.0 != variable);
        let formula = Formula::Quantified(quantifier, name, Box::new(formula));
        Ok(Open { formula, free })
    }

    fn atom(&mut self, cursor: &mut Cursor, free: &mut Vec<Use>) -> Parsed<Formula> {
        if let Some(truth) = cursor.take_any(&["true", "false"]) {
            return Ok(Formula::Constant(truth == "true"));
        }
        let name = cursor.name("a tag or a variable")?;
        if cursor.take("(") {
            let is_any = name.text == "any" && !name.quoted;
            let tag = (!is_any).then(|| self.tags.mention(cursor, &name));
            let variable = self.next_variable(cursor, free)?;
            return cursor.expect(")").map(|_| Formula::Tag(tag, variable));
        }
        let variable = self.variable(cursor, &name, free)?;
        if take(cursor, "~") {
            let other = self.next_variable(cursor, free)?;
            return Ok(Formula::SameValue(variable, other));
        }
        if take_differs(cursor) {
            let same = Formula::SameValue(variable, self.next_variable(cursor, free)?);
            return Ok(Formula::Not(Box::new(same)));
        }
        let left = position(cursor, variable)?;
        let mut comparisons = Comparison::ALL.into_iter();
        let Some(comparison) = comparisons.find(|it| take(cursor, it.symbol())) else {
            return Err(cursor.unexpected());
        };
        let other = self.next_variable(cursor, free)?;
        Ok(Formula::Compare(left, comparison, position(cursor, other)?))
    }

    fn next_variable(&self, cursor: &mut Cursor, free: &mut Vec<Use>) -> Parsed<Variable> {
        let name = cursor.name("a variable")?;
        self.variable(cursor, &name, free)
    }

    fn variable(&self, cursor: &mut Cursor, name: &Name, free: &mut Vec<Use>) -> Parsed<Variable> {
        let Name { text, span, .. } = name;
        let Some(level) = self.bound.iter().rposition(|bound| bound == text) else {
            let error =
                Diagnostic::error(*span, format!("the variable `{text}` is not bound here"));
            return Err(cursor.error(error.with_help(format!(
                "put `forall {text}:` or `exists {text}:` before the formula; a tag is tested \
                 as `{text}(x)`"
            ))));
        };
        self.add_use(cursor, free, (Variable(level), *span))?;
        Ok(Variable(level))
    }

    fn add_use(&self, cursor: &mut Cursor, free: &mut Vec<Use>, used: Use) -> Parsed<()> {
        if free.iter().any(|known| known.0 == used.0) {
            return Ok(());
        }
        if let [first, second] = free[..] {
            let [first, second, third] = [first, second, used].map(|it| &self.bound[it.0.0]);
            let message = format!(
                "`{third}` is a third free variable, beside `{first}` and `{second}`; with three, \
                 the logic would be undecidable"
            );
            let help = "move a quantifier inwards, so that no subformula speaks of all three";
            return Err(cursor.error(Diagnostic::error(used.1, message).with_help(help)));
        }
        free.push(used);
        Ok(())
    }
}

/// Takes `!~`.
fn take_differs(cursor: &mut Cursor) -> bool {
    let tokens = match (cursor.peek().text, cursor.peek_at(1).text) {
        _ if cursor.peek().is_name() => 0,
        ("!", "~" | "∼") => 2,
        ("≁", _) => 1,
        _ => 0,
    };
    for _ in 0..tokens {
        cursor.advance();
    }
    tokens > 0 || cursor.take("!~")
}

/// The variable with the constant that follows it, if one does.
fn position(cursor: &mut Cursor, variable: Variable) -> Parsed<Position> {
    let mut offset = 0;
    if let Some(sign) = cursor.take_any(&["+", "-"]) {
        let (number, span) = cursor.number("a number")?;
        if number > limits::LOGIC_OFFSET {
            let error = Diagnostic::error(span, "this offset is too large");
            let help = format!("the limit is {}", limits::LOGIC_OFFSET);
            return Err(cursor.error(error.with_help(help)));
        }
        offset = if sign == "+" { 1 } else { -1 } * number as i64;
    }
    Ok(Position { variable, offset })
}

/// The formula of the next operands, one more of them than there are connectives `between` them.
fn grouped(between: &[Connective], operands: &mut impl Iterator<Item = Formula>) -> Formula {
    let Some(&loosest) = between.iter().min() else {
        return operands.next().expect("an operand follows each connective");
    };
    let groups = between.split(|&connective| connective == loosest);
    Formula::Joined(loosest, groups.map(|it| grouped(it, operands)).collect())
}
