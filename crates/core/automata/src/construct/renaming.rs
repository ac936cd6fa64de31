//! The text `a=b,c=` that says what becomes of some tags.

use std::fmt;
use std::str::FromStr;

use dataword_syntax::{Lexer, TokenKind, quote};
use rustc_hash::FxHashMap;

use super::{ConstructError, Constructed};

/// Tags and what each becomes, all at once; `None` erases one. Tags that it omits stay.
///
/// In its text a name needs quotes only if it holds `=` or `,`, or is empty or padded with spaces.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Renaming(pub(super) Vec<(String, Option<String>)>);

impl FromStr for Renaming {
    type Err = ConstructError;

    fn from_str(text: &str) -> Constructed<Self> {
        let fault = |message: String| Err(ConstructError::Renaming(message));
        let (mut rest, mut pairs, mut known) = (text, Vec::new(), FxHashMap::default());
        loop {
            let Some(old) = name(&mut rest)? else {
                return fault(
                    "a renaming is written `old=new,other=new`; here a tag is missing".to_owned(),
                );
            };
            let Some(after) = rest.strip_prefix('=') else {
                return fault(format!("expected `=` after `{old}` in the renaming"));
            };
            rest = after;
            let new = name(&mut rest)?;
            match known.insert(old.clone(), new.clone()) {
                None => pairs.push((old.clone(), new)),
                Some(earlier) if earlier == new => {}
                Some(_) => return fault(format!("the tag `{old}` is renamed twice")),
            }
            match rest.strip_prefix(',') {
                Some(after) => rest = after,
                None if rest.is_empty() => return Ok(Self(pairs)),
                None => return fault(format!("expected `,` after the new name of `{old}`")),
            }
        }
    }
}

/// Takes the name that `rest` starts with, and the white space around it.
fn name(rest: &mut &str) -> Constructed<Option<String>> {
    let text = rest.trim_start();
    let (name, length) = match Lexer::new(text)
        .next()
        .filter(|token| token.span.start == 0)
    {
        Some(token) if token.kind == TokenKind::Quoted => (
            Some(dataword_syntax::straightened(&token.name()).into_owned()),
            token.span.end,
        ),
        Some(token) if token.kind == TokenKind::Unclosed => {
            return Err(ConstructError::Renaming(
                "a quote in the renaming is never closed".to_owned(),
            ));
        }
        _ => {
            let length = text.find(['=', ',']).unwrap_or(text.len());
            (
                (length > 0).then(|| text[..length].trim_end().to_owned()),
                length,
            )
        }
    };
    *rest = text[length..].trim_start();
    Ok(name)
}

impl fmt::Display for Renaming {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, (old, new)) in self.0.iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            write!(
                out,
                "{comma}{}={}",
                quote(old),
                new.as_deref().map(quote).unwrap_or_default()
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_need_quotes_only_where_they_must() {
        let renaming: Renaming = r#" VM Started = #up,a-b=, "x,=y"="" "#.parse().unwrap();
        assert_eq!(
            renaming.to_string(),
            r##""VM Started"="#up","a-b"=,"x,=y"="""##
        );
        assert_eq!(renaming.to_string().parse(), Ok(renaming));
    }

    #[test]
    fn a_faulty_renaming_says_what_is_wrong() {
        let faults = [
            ("", "missing"),
            ("=b", "missing"),
            ("a", "expected `=`"),
            ("a=b=c", "expected `,`"),
            ("a=b,a=", "twice"),
            ("a=\"b", "never closed"),
        ];
        for (text, fault) in faults {
            let error = text.parse::<Renaming>().unwrap_err().to_string();
            assert!(error.contains(fault), "{text}: {error}");
        }
    }
}
