//! Random properties for tests, as text, so that they pass through the parser.

use fastrand::Rng;

use super::Properties;

/// A file with up to `most` properties that mention only `tags`, closed or open at random.
pub fn random_properties(rng: &mut Rng, tags: &[&str], most: usize) -> Properties {
    let mut text = match rng.bool() {
        true => format!("tags {}\n", tags.join(", ")),
        false => String::new(),
    };
    for number in 0..rng.usize(1..=most) {
        let depth = usize::from(rng.u8(..3) == 0);
        let formula = Writer { rng, tags }.property(depth);
        text += &format!("property p{number}: {formula}\n");
    }
    parsed(&text)
}

pub fn parsed(text: &str) -> Properties {
    Properties::parse(text)
        .unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
        .0
}

struct Writer<'a> {
    rng: &'a mut Rng,
    tags: &'a [&'a str],
}

impl Writer<'_> {
    fn property(&mut self, depth: usize) -> String {
        if depth > 0 {
            let operator = self.pick(&["and", "or", "implies", "and not", "or not"]);
            let deeper = self.rng.usize(..4) == 0;
            let left = self.property(depth - 1);
            return format!(
                "({left}) {operator} ({})",
                self.property(usize::from(deeper))
            );
        }
        match self.pick(&["forall x:", "forall x:", "exists x:", ""]) {
            "" => self.body(false),
            quantifier => format!("{quantifier} {}", self.body(true)),
        }
    }

    fn body(&mut self, bound: bool) -> String {
        match self.rng.u8(..8) {
            0 | 1 => format!("matches /{}/", self.pattern(2, bound)),
            2 => format!(
                "matches /{}/ or {}",
                self.pattern(1, bound),
                self.body(bound)
            ),
            3 => format!("always ({})", self.formula(3, bound)),
            _ => self.formula(3, bound),
        }
    }

    fn formula(&mut self, depth: usize, bound: bool) -> String {
        if depth == 0 {
            return match self.rng.u8(..12) {
                0 => self.rng.bool().to_string(),
                _ => self.event(bound),
            };
        }
        let left = self.formula(depth - 1, bound);
        if self.rng.bool() {
            let operators = "not always eventually next once historically previously";
            let operator = self.pick(&operators.split(' ').collect::<Vec<_>>());
            return format!("{operator} ({left})");
        }
        let operator = self.pick(&["and", "or", "implies", "until", "unless", "since"]);
        let depth = self.rng.usize(..depth);
        format!("({left}) {operator} ({})", self.formula(depth, bound))
    }

    fn pattern(&mut self, depth: usize, bound: bool) -> String {
        let repeat = self.pick(&[
            "", "", "", "*", "+", "?", "{2}", "{2,}", "{0,2}", "{1,3}", "{0}",
        ]);
        if depth == 0 {
            return self.event(bound) + repeat;
        }
        let (left, between) = (
            self.pattern(depth - 1, bound),
            self.pick(&[" ", " ", " | "]),
        );
        let depth = self.rng.usize(..depth);
        format!("({left}{between}{}){repeat}", self.pattern(depth, bound))
    }

    fn event(&mut self, bound: bool) -> String {
        let tag = self.pick(&[self.tags, self.tags, &["any"]].concat());
        let argument = self.pick(&["(x)", "(x)", "(!x)", ""]);
        format!("{tag}{}", if bound { argument } else { "" })
    }

    fn pick<'s>(&mut self, items: &[&'s str]) -> &'s str {
        items[self.rng.usize(..items.len())]
    }
}

/// A property over the tags `a` and `b` and the fields `user` and `size`, with any construct.
pub fn random_rule(rng: &mut Rng) -> String {
    const QUANTIFIERS: [(&str, &[&str]); 9] = [
        ("", &[""]),
        ("forall x:", &["(x)"]),
        ("forall x:", &["(x)", "(!x)", "[user = x]"]),
        ("forall x, u:", &["(x)[user = u]"]),
        (
            "forall x, u:",
            &["(x)[user = u]", "(x)", "[user = u]", "(x)[user != u]"],
        ),
        (
            "forall x: exists u:",
            &["(x)", "(x)[user = u]", "[user = u]"],
        ),
        ("not exists x:", &["(x)", "(!x)"]),
        ("exists x:", &["(x)", "[user != x]"]),
        ("forall s:", &["[size = s]", "[size > s]"]),
    ];
    let groups = ["", "", "", "per user:", "per user, size:"][rng.usize(..5)];
    let (quantifiers, suffixes) = QUANTIFIERS[rng.usize(..QUANTIFIERS.len())];
    let mut writer = RuleWriter { rng, suffixes };
    let depth = writer.rng.usize(1..4);
    let mut body = match writer.rng.u8(..12) {
        0 => format!("matches /({} {}?)*/", writer.event(), writer.event()),
        _ => writer.formula(depth),
    };
    if !body.starts_with("matches") && (body.contains("> s") || rng.u8(..3) > 0) {
        body = format!("always (a{} implies {body})", suffixes[0]);
    } else if body.contains("> s") {
        body += " or a[size = s]";
    }
    format!("{groups} {quantifiers} {body}")
}

struct RuleWriter<'a> {
    rng: &'a mut Rng,
    suffixes: &'a [&'a str],
}

impl RuleWriter<'_> {
    fn formula(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.event();
        }
        let left = self.formula(depth - 1);
        let bound = self.pick(&[
            "",
            "",
            "within 0",
            "within 2",
            "within 1 to 4",
            "within 3 to *",
        ]);
        match self.rng.u8(..8) {
            0..3 => {
                let operators = ["eventually", "always", "once", "historically", "at least 2"];
                format!("{} {bound} ({left})", self.pick(&operators))
            }
            3 => format!(
                "{} ({left})",
                self.pick(&["not", "not", "next", "previously"])
            ),
            kind => {
                let operator = match kind {
                    4 | 5 => format!("{} {bound}", self.pick(&["until", "unless", "since"])),
                    _ => self.pick(&["and", "or", "implies"]).to_owned(),
                };
                let (negation, depth) = (self.pick(&["", "not"]), self.rng.usize(..depth));
                format!("{negation} ({left}) {operator} ({})", self.formula(depth))
            }
        }
    }

    fn event(&mut self) -> String {
        let constants = ["", "[size >= 2]", "[size != 1]", r#"[user ~ "p|q"]"#];
        let suffixes = if self.rng.u8(..4) == 0 {
            &constants
        } else {
            self.suffixes
        };
        format!(
            "{}{}",
            self.pick(&["a", "a", "b", "b", "any"]),
            self.pick(suffixes)
        )
    }

    fn pick<'s>(&mut self, items: &[&'s str]) -> &'s str {
        items[self.rng.usize(..items.len())]
    }
}
