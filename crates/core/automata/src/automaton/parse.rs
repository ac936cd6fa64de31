//! The parser of data, extended data and class automata.

use dataword_base::{Diagnostic, Numbering, Span};
use dataword_syntax::{Control, ControlReader, Cursor, Name, Parsed, Side, Tags, straightened};

use super::{Automaton, ClassLabel, Kind, Letter, Output};

impl Automaton {
    /// The automaton and the warnings about it, or all errors.
    pub fn parse(text: &str) -> Result<(Self, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut cursor = Cursor::new(text);
        let result = automaton(&mut cursor);
        cursor.finish(result)
    }
}

struct Parser {
    kind: Kind,
    tags: Tags,
    /// The names after `emit`, and then those that the class condition alone mentions. A tag is a
    /// letter too, so letters are straightened as tags are.
    letters: Numbering<String>,
    /// Where the class condition first mentions each of the latter.
    mentions: Vec<Name>,
}

fn automaton(cursor: &mut Cursor) -> Parsed<Automaton> {
    let mut parser = Parser {
        kind: heading(cursor)?,
        tags: Tags::parse(cursor),
        letters: Numbering::default(),
        mentions: Vec::new(),
    };
    let mut transducer = None;
    if cursor.is("transducer") {
        transducer = Some(block(cursor, "transducer", None, |cursor| {
            parser.output(cursor)
        })?);
    }
    let whole_transducer = !cursor.has_errors();
    let mut stays = None;
    let class = block(cursor, "class", Some(&mut stays), |cursor| {
        cursor.list(|cursor| parser.class_label(cursor))
    })?;
    if cursor.peek().is("transducer") && transducer.is_none() {
        let error = Diagnostic::error(
            cursor.span(),
            "the transducer must come before the class condition",
        );
        return Err(cursor.error(error));
    }
    for name in &parser.mentions {
        parser.tags.add(&name.text);
    }
    let automaton = Automaton {
        kind: parser.kind,
        alphabet: parser.tags.finish(),
        letters: parser.letters.into_iter().collect(),
        transducer,
        class,
        stays: stays == Some(true),
    };
    if whole_transducer {
        check_labels(cursor, &automaton, &parser.mentions);
    }
    // After an error the tags may not be those of the alphabet, and the result is dropped.
    Ok(if cursor.has_errors() {
        automaton
    } else {
        automaton.canonical()
    })
}

fn heading(cursor: &mut Cursor) -> Parsed<Kind> {
    if cursor.peek().is("transducer") || cursor.peek().is("tags") || cursor.peek_at(1).is("{") {
        let error = Diagnostic::error(
            cursor.span(),
            "the file does not say which kind of automaton it holds",
        );
        let help = "start it with `data automaton`, `extended data automaton` or `class automaton`";
        return Err(cursor.error(error.with_help(help)));
    }
    let kind = match cursor.take_any(&["data", "extended", "class"]) {
        Some("data") => Kind::Data,
        Some("extended") => cursor.expect("data").map(|_| Kind::Extended)?,
        Some(_) => Kind::Class,
        None => return Err(cursor.unexpected()),
    };
    cursor.expect("automaton").map(|_| kind)
}

/// Reads `keyword { … }`. Where `stays` is given, an `otherwise` line may set it.
fn block<L>(
    cursor: &mut Cursor,
    keyword: &'static str,
    mut stays: Option<&mut Option<bool>>,
    mut label: impl FnMut(&mut Cursor) -> Parsed<L>,
) -> Parsed<Control<L>> {
    let heading = cursor.expect(keyword)?;
    // The items can still be checked without the brace; the error is kept.
    cursor.expect("{").ok();
    let mut reader = ControlReader::new();
    while !cursor.take("}") {
        if cursor.at_end() || cursor.peek().is("class") && cursor.peek_at(1).is("{") {
            let error = Diagnostic::error(heading, "this block is never closed");
            cursor.error(error.with_help("end it with `}`"));
            break;
        }
        let (start, span) = (cursor.position(), cursor.span());
        let item =
            if (stays.is_some() || cursor.peek().is("otherwise")) && cursor.keyword("otherwise") {
                otherwise(cursor, span, stays.as_deref_mut())
            } else {
                reader.item(cursor, |cursor| {
                    cursor.expect("on").and_then(|_| label(cursor))
                })
            };
        if item.is_err() {
            reader.recover(cursor, start, &["otherwise", "}", "class"]);
        }
    }
    let what = if stays.is_some() {
        "class condition"
    } else {
        keyword
    };
    Ok(reader.finish(cursor, what, heading))
}

fn otherwise(cursor: &mut Cursor, span: Span, stays: Option<&mut Option<bool>>) -> Parsed<()> {
    let Some(stays) = stays else {
        let error = Diagnostic::error(span, "`otherwise` belongs in the class condition");
        return Err(cursor.error(error.with_help("in a transducer, write `p -> p on any`")));
    };
    let choice = cursor.take_any(&["stay", "reject"]);
    let choice = choice.ok_or_else(|| cursor.unexpected())? == "stay";
    if stays.replace(choice) == Some(!choice) {
        let message = "this contradicts an earlier `otherwise`";
        cursor.error(Diagnostic::error(cursor.span_since(span), message));
    }
    Ok(())
}

fn check_labels(cursor: &mut Cursor, automaton: &Automaton, mentions: &[Name]) {
    let emitted = automaton.emitted();
    for name in mentions.iter().filter(|name| !emitted.contains(&name.text)) {
        let message = match automaton.transducer {
            Some(_) => format!("no transition of the transducer emits `{}`", name.text),
            None => format!("the tag `{}` is not in the `tags` line", name.text),
        };
        let known = emitted.iter().map(String::as_str).chain(["any"]);
        cursor.error_with(|| Diagnostic::error(name.span, message).suggesting(&name.text, known));
    }
}

impl Parser {
    fn output(&mut self, cursor: &mut Cursor) -> Parsed<Output> {
        let tags = cursor.list(|cursor| {
            if cursor.keyword("any") {
                return Ok(None);
            }

            let name = cursor.operand("a tag")?;
            Ok(Some(self.tags.mention(cursor, &name)))
        })?;
        let mut emit = Vec::new();
        if cursor.keyword("emit") {
            emit = cursor.list(|cursor| {
                let name = cursor.operand("a letter")?;
                if name.text == "any" && !name.quoted {
                    let warning =
                        Diagnostic::warning(name.span, "this emits one letter, called `any`");
                    cursor.warn(warning.with_help("list the letters to choose from"));
                }
                Ok(self.letters.insert_full(straightened(&name.text).into()).0 as Letter)
            })?;
        }
        Ok(Output { tags, emit })
    }

    fn class_label(&mut self, cursor: &mut Cursor) -> Parsed<ClassLabel> {
        let side = self.side(cursor)?;
        if (self.kind, side) == (Kind::Extended, Side::Other) || cursor.keyword("any") {
            return Ok(ClassLabel { side, letter: None });
        }
        let mut name = cursor.operand("a letter")?;
        name.text = straightened(&name.text).into();
        let (letter, new) = self.letters.insert_full(name.text.clone());
        if new {
            self.mentions.push(name);
        }
        Ok(ClassLabel {
            side,
            letter: Some(letter as Letter),
        })
    }

    fn side(&self, cursor: &mut Cursor) -> Parsed<Side> {
        let span = cursor.span();
        if self.kind != Kind::Class && !cursor.peek().is("same") && !cursor.peek().is("other") {
            return Ok(Side::Same);
        }
        match (cursor.take_any(&["same", "other"]), self.kind) {
            (Some("same"), _) => Ok(Side::Same),
            (Some(_), Kind::Data) => {
                let error = Diagnostic::error(
                    span,
                    "a class of a data automaton does not see other values",
                );
                let help = "use an `extended data automaton` or a `class automaton`; quote a letter called \"other\"";
                Err(cursor.error(error.with_help(help)))
            }
            (Some(_), Kind::Extended) if names_a_letter(cursor) => {
                let message = "in an extended data automaton, `other` takes no letter";
                let error = Diagnostic::error(cursor.span(), message);
                Err(cursor
                    .error(error.with_help("a `class automaton` sees the letters of other values")))
            }
            (Some(_), _) => Ok(Side::Other),
            (None, _) => {
                let mut error = cursor.mismatch();
                let help = "each label of a class automaton says whose event it is, as in `same a, other b`";
                error.help.get_or_insert_with(|| help.to_owned());
                Err(cursor.error(error))
            }
        }
    }
}

/// Whether a name follows on the same line that starts no item.
fn names_a_letter(cursor: &Cursor) -> bool {
    let token = cursor.peek();
    let starts_item = ["initial", "accept", "otherwise"]
        .iter()
        .any(|word| token.is(word));
    token.is_name() && !token.starts_line && !starts_item && !cursor.at_transition()
}
