//! The templates, by name.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Template {
    /// At least so many times.
    Existence(u64),
    /// Fewer than so many times.
    Absence(u64),
    Exactly(u64),
    Init,
    End,
    Choice,
    ExclusiveChoice,
    /// Each activation has a target or, if `negated`, has none.
    Relation {
        reach: Reach,
        ways: &'static [Way],
        negated: bool,
    },
}

/// Where the target of an activation may lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Before or after it.
    Anywhere,
    /// At any distance.
    Eventually,
    /// With no other activation between them.
    Alternate,
    /// Next to it.
    Chain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// The first activity activates, and the target comes later.
    Ahead,
    /// The second activity activates, and the target comes earlier.
    Back,
}

/// Each may follow `Not`, unless it alternates.
const RELATIONS: [(&str, Reach, &[Way]); 11] = [
    ("Responded Existence", Reach::Anywhere, &[Way::Ahead]),
    ("Co-Existence", Reach::Anywhere, &[Way::Ahead, Way::Back]),
    ("Response", Reach::Eventually, &[Way::Ahead]),
    ("Precedence", Reach::Eventually, &[Way::Back]),
    ("Succession", Reach::Eventually, &[Way::Ahead, Way::Back]),
    ("Alternate Response", Reach::Alternate, &[Way::Ahead]),
    ("Alternate Precedence", Reach::Alternate, &[Way::Back]),
    (
        "Alternate Succession",
        Reach::Alternate,
        &[Way::Ahead, Way::Back],
    ),
    ("Chain Response", Reach::Chain, &[Way::Ahead]),
    ("Chain Precedence", Reach::Chain, &[Way::Back]),
    ("Chain Succession", Reach::Chain, &[Way::Ahead, Way::Back]),
];

impl Template {
    /// Every template with its usual name. Those that count have this `count`.
    pub fn all(count: u64) -> impl Iterator<Item = (String, Self)> {
        let others = [
            ("Existence", Self::Existence(count)),
            ("Absence", Self::Absence(count)),
            ("Exactly", Self::Exactly(count)),
            ("Init", Self::Init),
            ("End", Self::End),
            ("Last", Self::End),
            ("Choice", Self::Choice),
            ("Exclusive Choice", Self::ExclusiveChoice),
        ];
        let relations = RELATIONS.into_iter().flat_map(|(name, reach, ways)| {
            let relation = |negated| Self::Relation {
                reach,
                ways,
                negated,
            };
            let opposite =
                (reach != Reach::Alternate).then(|| (format!("Not {name}"), relation(true)));
            [(name.to_owned(), relation(false))]
                .into_iter()
                .chain(opposite)
        });
        others
            .map(|(name, it)| (name.to_owned(), it))
            .into_iter()
            .chain(relations)
    }

    /// Case, spaces, hyphens and underscores do not matter. A count follows the name.
    pub fn named(name: &str) -> Option<Self> {
        let letters = |name: &str| name.replace([' ', '-', '_'], "").to_lowercase();
        let name = letters(name);
        let (word, digits) =
            name.split_at(name.trim_end_matches(|it: char| it.is_ascii_digit()).len());
        let count = if digits.is_empty() {
            1
        } else {
            digits.parse().ok()?
        };
        let (_, template) = Self::all(count).find(|(name, _)| letters(name) == word)?;
        let counts = matches!(
            template,
            Self::Existence(_) | Self::Absence(_) | Self::Exactly(_)
        );
        (counts || digits.is_empty()).then_some(template)
    }

    /// How many activities it takes.
    pub fn arity(self) -> usize {
        match self {
            Self::Choice | Self::ExclusiveChoice | Self::Relation { .. } => 2,
            _ => 1,
        }
    }
}
