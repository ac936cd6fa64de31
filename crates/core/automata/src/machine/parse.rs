//! The parser of counter machines.

use dataword_base::{Diagnostic, Numbering, Span};
use dataword_syntax::{ControlReader, Cursor, Parsed, Tags};
use rustc_hash::FxHashMap;

use super::{Action, Machine, Operation};

impl Machine {
    /// The machine and the warnings about it, or all errors.
    pub fn parse(text: &str) -> Result<(Self, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut cursor = Cursor::new(text);
        let result = machine(&mut cursor);
        cursor.finish(result)
    }
}

struct Parser {
    tags: Tags,
    declared: Numbering<String>,
    /// The counters of the operations, and where each first stands: `counters` may come later.
    used: Numbering<String>,
    first_uses: Vec<Span>,
}

fn machine(cursor: &mut Cursor) -> Parsed<Machine> {
    let start = cursor.span();
    if cursor.peek().is("counters") || cursor.peek().is("tags") {
        let error = Diagnostic::error(start, "the heading `counter machine` must come first");
        return Err(cursor.error(error));
    }
    cursor.expect("counter")?;
    let heading = start.to(cursor.expect("machine")?);
    let mut parser = Parser {
        tags: if cursor.at_transition() {
            Tags::default()
        } else {
            Tags::parse(cursor)
        },
        declared: Numbering::default(),
        used: Numbering::default(),
        first_uses: Vec::new(),
    };
    let mut reader = ControlReader::new();
    while !cursor.at_end() {
        let start = cursor.position();
        let item = if cursor.keyword("counters") {
            cursor.list(|cursor| parser.declare(cursor)).map(drop)
        } else if cursor.peek().is("tags") && !cursor.at_transition() {
            let message = "the `tags` line must come right after `counter machine`";
            Err(cursor.error(Diagnostic::error(cursor.span(), message)))
        } else {
            reader.item(cursor, |cursor| parser.action(cursor))
        };
        if item.is_err() {
            reader.recover(cursor, start, &["counters"]);
        }
    }
    let mut control = reader.finish(cursor, "machine", heading);
    let positions = parser.positions(cursor);
    for operation in control
        .rules
        .iter_mut()
        .flat_map(|rule| &mut rule.label.operations)
    {
        *operation = operation.on(positions[operation.counter() as usize]);
    }
    Ok(Machine::new(
        parser.tags.finish(),
        parser.declared.into_iter().collect(),
        control,
    ))
}

impl Parser {
    fn declare(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let name = cursor.operand("a counter")?;
        if !self.declared.insert(name.text) {
            cursor.warn(Diagnostic::warning(
                name.span,
                "this counter is listed twice",
            ));
        }
        Ok(())
    }

    fn action(&mut self, cursor: &mut Cursor) -> Parsed<Action> {
        let mut action = Action::default();
        if cursor.keyword("on") {
            let name = cursor.operand("a tag")?;
            if name.text == "any" && !name.quoted {
                let warning = Diagnostic::warning(name.span, "this reads one tag, called `any`");
                cursor.warn(warning.with_help("write one transition for each tag"));
            }
            action.tag = Some(self.tags.mention(cursor, &name));
        }
        if cursor.keyword("do") {
            let mut totals = FxHashMap::default();
            action.operations = cursor.list(|cursor| {
                let start = cursor.span();
                let operation = self.operation(cursor)?;
                if let Operation::Add(counter, amount) | Operation::Subtract(counter, amount) =
                    operation
                {
                    let total = totals
                        .entry((counter, std::mem::discriminant(&operation)))
                        .or_insert(0i64);
                    *total = total
                        .checked_add_unsigned(amount)
                        .ok_or_else(|| too_much(cursor, start))?;
                }
                Ok(operation)
            })?;
        }
        Ok(action)
    }

    fn operation(&mut self, cursor: &mut Cursor) -> Parsed<Operation> {
        let name = cursor.operand("a counter")?;
        let (counter, new) = self.used.insert_full(name.text);
        self.first_uses.extend(new.then_some(name.span));
        let sign = cursor
            .take_any(&["+=", "-=", "=="])
            .ok_or_else(|| cursor.unexpected())?;
        let (amount, span) = cursor.number("a natural number")?;
        match (sign, amount) {
            ("+=", _) => Ok(Operation::Add(counter as u32, amount)),
            ("-=", _) => Ok(Operation::Subtract(counter as u32, amount)),
            (_, 0) => Ok(Operation::Zero(counter as u32)),
            _ => {
                let x = dataword_syntax::quote(&self.used[counter]);
                let error = Diagnostic::error(span, "a counter can be compared with 0 alone");
                Err(cursor.error(error.with_help(format!(
                    "write `{x} -= {amount}, {x} == 0, {x} += {amount}`"
                ))))
            }
        }
    }

    /// For each counter that is used, its position among those declared.
    fn positions(&self, cursor: &mut Cursor) -> Vec<u32> {
        let position = |(name, &span): (&String, &Span)| {
            self.declared.get_index_of(name).unwrap_or_else(|| {
                cursor.error_with(|| {
                    Diagnostic::error(
                        span,
                        format!("the counter `{name}` is not in a `counters` line"),
                    )
                    .suggesting(name, self.declared.iter().map(String::as_str))
                });
                0
            }) as u32
        };
        self.used
            .iter()
            .zip(&self.first_uses)
            .map(position)
            .collect()
    }
}

fn too_much(cursor: &mut Cursor, start: Span) -> dataword_syntax::Reported {
    let error = Diagnostic::error(cursor.span_since(start), "this amount is too large");
    let help = format!("one transition may add or subtract at most {}", i64::MAX);
    cursor.error(error.with_help(help))
}
