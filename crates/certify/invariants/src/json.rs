//! Invariants as JSON. An expression or test is a list that starts with the name of its operator.

use dataword_base::limits::PROOF_DIGITS;
use dataword_checker::Refusal;
use dataword_ir::{ArrayId, Comparison, Expr, Int, Label, Operator, Test, VariableId};
use serde_json::{Value, json};

use crate::lemma::{Invariants, Lemma};

const OPERATORS: [(Operator, &str); 12] = [
    (Operator::Add, "+"),
    (Operator::Subtract, "-"),
    (Operator::Multiply, "*"),
    (Operator::Div, "div"),
    (Operator::Mod, "mod"),
    (Operator::Quotient, "/"),
    (Operator::Remainder, "%"),
    (Operator::BitAnd, "&"),
    (Operator::BitOr, "|"),
    (Operator::BitXor, "^"),
    (Operator::ShiftLeft, "<<"),
    (Operator::ShiftRight, ">>"),
];

const COMPARISONS: [Comparison; 6] = [
    Comparison::Equal,
    Comparison::Different,
    Comparison::Less,
    Comparison::AtMost,
    Comparison::Greater,
    Comparison::AtLeast,
];

impl Invariants {
    /// A list with one object for each lemma.
    pub fn to_json(&self) -> Value {
        let lemmas = self.loops.iter().flat_map(|(label, lemmas)| {
            let object = |lemma: &Lemma| {
                let (bound, test) = (lemma.bound, encode_test(&lemma.test));
                json!({"loop": label.0, "bound": bound, "witnesses": lemma.witnesses, "test": test})
            };
            lemmas.iter().map(object)
        });
        lemmas.collect()
    }

    pub fn from_json(json: &Value) -> Result<Self, Refusal> {
        let refusal = || Refusal::Invalid("the proof has no list of lemmas".to_owned());
        let mut invariants = Self::default();
        for (index, entry) in json.as_array().ok_or_else(refusal)?.iter().enumerate() {
            let read = || {
                let (bound, test) = (position(&entry["bound"])?, decode_test(&entry["test"])?);
                let witnesses = entry.get("witnesses").map_or(Some(0), position)?;
                Some((
                    Label(position(&entry["loop"])?),
                    Lemma {
                        bound,
                        witnesses,
                        test,
                    },
                ))
            };
            let refusal = || Refusal::Invalid(format!("lemma {} is malformed", index + 1));
            let (label, lemma) = read().ok_or_else(refusal)?;
            invariants.loops.entry(label).or_default().push(lemma);
        }
        Ok(invariants)
    }
}

pub fn encode(expression: &Expr) -> Value {
    match expression {
        Expr::Constant(constant) => json!(constant.to_string()),
        Expr::Variable(variable) => json!(["variable", variable.0]),
        Expr::Read(array, index) => {
            let head = [json!("cell"), json!(array.0)].into_iter();
            head.chain(index.iter().map(encode)).collect()
        }
        Expr::Binary(operator, left, right) => {
            let name = OPERATORS.iter().find(|entry| entry.0 == *operator);
            json!([name.map(|entry| entry.1), encode(left), encode(right)])
        }
        Expr::Wrap { value, low, high } => {
            json!(["wrap", encode(value), low.to_string(), high.to_string()])
        }
        Expr::IfThenElse(test, then, otherwise) => {
            json!(["if", encode_test(test), encode(then), encode(otherwise)])
        }
    }
}

pub fn encode_test(test: &Test) -> Value {
    let list = |name: &str, parts: &[Test]| {
        let head = [json!(name)].into_iter();
        head.chain(parts.iter().map(encode_test)).collect()
    };
    match test {
        Test::Constant(truth) => json!(truth),
        Test::Compare(comparison, left, right) => {
            json!([comparison.to_string(), encode(left), encode(right)])
        }
        Test::Not(inner) => json!(["not", encode_test(inner)]),
        Test::All(parts) => list("and", parts),
        Test::Any(parts) => list("or", parts),
    }
}

/// The recursion is as deep as the JSON, which its reader bounds.
pub fn decode(json: &Value) -> Option<Expr> {
    let Some(list) = json.as_array() else {
        return number(json).map(Expr::Constant);
    };
    let boxed = |json| decode(json).map(Box::new);
    Some(match (list.first()?.as_str()?, &list[1..]) {
        ("variable", [own]) => Expr::Variable(VariableId(position(own)?)),
        ("cell", [own, index @ ..]) => {
            let index = index.iter().map(decode).collect::<Option<_>>()?;
            Expr::Read(ArrayId(position(own)?), index)
        }
        ("wrap", [value, low, high]) => Expr::Wrap {
            value: boxed(value)?,
            low: number(low)?,
            high: number(high)?,
        },
        ("if", [test, then, otherwise]) => Expr::IfThenElse(
            Box::new(decode_test(test)?),
            boxed(then)?,
            boxed(otherwise)?,
        ),
        (name, [left, right]) => {
            let (operator, _) = OPERATORS.iter().find(|entry| entry.1 == name)?;
            Expr::Binary(*operator, boxed(left)?, boxed(right)?)
        }
        _ => return None,
    })
}

pub fn decode_test(json: &Value) -> Option<Test> {
    let Some(list) = json.as_array() else {
        return json.as_bool().map(Test::Constant);
    };
    let each = |parts: &[Value]| parts.iter().map(decode_test).collect::<Option<_>>();
    Some(match (list.first()?.as_str()?, &list[1..]) {
        ("not", [inner]) => Test::Not(Box::new(decode_test(inner)?)),
        ("and", parts) => Test::All(each(parts)?),
        ("or", parts) => Test::Any(each(parts)?),
        (name, [left, right]) => {
            let comparison = COMPARISONS
                .into_iter()
                .find(|own| own.to_string() == name)?;
            Test::Compare(comparison, decode(left)?, decode(right)?)
        }
        _ => return None,
    })
}

fn position(json: &Value) -> Option<usize> {
    json.as_u64()?.try_into().ok()
}

fn number(json: &Value) -> Option<Int> {
    let digits = json.as_str().filter(|text| text.len() <= PROOF_DIGITS)?;
    digits.parse().ok()
}
