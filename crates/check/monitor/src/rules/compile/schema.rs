//! What the rules of a book ask of a row. Whatever several of them ask is worked out once.

use dataword_base::Numbering;
use dataword_properties::condition::{Comparison, Condition, Demand, compare_texts};
use dataword_properties::formula::{Range, Test};
use dataword_syntax::{Side, Tag};

/// The number of a text that a variable may take.
pub type Symbol = u32;
/// A missing field. As the value of a variable, a text that no row has.
pub const MISSING: Symbol = Symbol::MAX;

/// [`VALUE`], or else one more than the position of a field.
pub type Column = usize;
pub const VALUE: Column = 0;

#[derive(Debug, Default)]
pub struct Schema {
    pub fields: Numbering<String>,
    pub filters: Numbering<Filter>,
    /// The distinct lists of `per` fields; the empty one is the whole log.
    pub groupings: Numbering<Vec<Column>>,
    /// The columns of which every row's symbol is needed.
    pub ranges: Numbering<Column>,
}

/// The part of a test that does not depend on the variables.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Filter {
    pub tag: Option<Tag>,
    pub conditions: Vec<(Column, Condition)>,
    /// The columns that are compared with variables. They must not be missing.
    pub linked: Vec<Column>,
}

/// A test of one row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Leaf {
    pub filter: usize,
    pub links: Vec<Link>,
}

/// A comparison of a column with a variable. Variables are numbered from the outermost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    pub column: Column,
    pub comparison: Comparison,
    pub variable: usize,
}

impl Schema {
    pub fn columns(&self) -> usize {
        self.fields.len() + 1
    }

    pub fn column(&mut self, field: &str) -> Column {
        self.fields.insert_full(field.to_owned()).0 + 1
    }

    pub fn range(&mut self, range: &Range) -> Vec<Column> {
        let fields = range.fields.iter().map(|field| self.column(field));
        fields.chain(range.value.then_some(VALUE)).collect()
    }

    /// `variables` are those in scope, the innermost last.
    pub fn leaf(&mut self, test: &Test, variables: &[&str]) -> Leaf {
        let link = |column, comparison, name: &str| Link {
            column,
            comparison,
            variable: (variables.iter().rposition(|it| *it == name))
                .expect("the parser refuses a variable that is not bound"),
        };
        let mut links = Vec::from_iter(test.value.iter().map(|(side, name)| match side {
            Side::Same => link(VALUE, Comparison::Equal, name),
            Side::Other => link(VALUE, Comparison::Unequal, name),
        }));
        let mut conditions = Vec::new();
        for condition in &test.conditions {
            let column = self.column(&condition.field);
            match &condition.demand {
                Demand::Variable(comparison, name) => links.push(link(column, *comparison, name)),
                _ => conditions.push((column, condition.clone())),
            }
        }
        let (filter, _) = self.filters.insert_full(Filter {
            tag: test.tag,
            conditions,
            linked: links.iter().map(|link| link.column).collect(),
        });
        Leaf { filter, links }
    }
}

impl Leaf {
    /// The links by which a row names the values for which this can hold.
    pub fn equalities(&self) -> impl Iterator<Item = &Link> {
        (self.links.iter()).filter(|link| link.comparison == Comparison::Equal)
    }

    /// Whether a row names the value of each of these variables.
    pub fn binds(&self, mut variables: impl Iterator<Item = usize>) -> bool {
        variables.all(|variable| self.equalities().any(|link| link.variable == variable))
    }
}

impl Link {
    pub fn is_order(&self) -> bool {
        self.comparison.side().is_none()
    }

    /// Whether it holds of the symbol `found` in its column, which is not missing.
    #[inline]
    pub fn holds(&self, found: Symbol, bound: Symbol, text: impl Fn(Symbol) -> String) -> bool {
        match self.comparison {
            Comparison::Equal => found == bound,
            Comparison::Unequal => found != bound,
            order => bound != MISSING && compare_texts(order, &text(found), &text(bound)),
        }
    }
}
