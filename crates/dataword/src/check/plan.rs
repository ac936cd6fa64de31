//! What a check runs for a model, and what that needs of a log.

use dataword_automata::Automaton;
use dataword_base::{Budget, Numbering, Stop};
use dataword_logic::{Evaluator, Sentences};
use dataword_logs::{NeedsValue, Order, Request, Tags};
use dataword_monitor::{Rule, RuleBook, View};
use dataword_properties::condition::Demand;
use dataword_properties::formula::{Formula, Unary};
use dataword_properties::{Properties, Property};
use dataword_property_automata::Sharding;
use dataword_syntax::{Alphabet, Side};

use super::columns::Columns;
use crate::{Error, Model, ModelKind, Options};

/// Compiling a property may always spend this much work, about a second's.
const LEAST_WORK: u64 = 1_000_000_000;
/// A time limit that is this many times longer allows it more.
const WORK_SHARE: u32 = 30;

#[derive(Debug)]
pub struct Plan {
    pub model: Model,
    pub request: Request,
    /// The automaton, or the properties that compile to automata, each with its position.
    pub rules: Vec<(usize, Rule)>,
    /// The other properties.
    pub book: RuleBook,
    /// An automaton that its rule does not settle.
    pub view: Option<View>,
    pub sentences: Option<Evaluator>,
}

impl Plan {
    pub fn new(model: &Model, options: &Options) -> Result<Self, Error> {
        let budget = &options.budget();
        let meter = &mut budget.meter();
        let mut plan = Self {
            model: model.clone(),
            request: Request::new(Tags::new(model.alphabet()?)),
            rules: Vec::new(),
            book: RuleBook::default(),
            view: None,
            sentences: None,
        };
        if let Some(file) = model.get::<Properties>() {
            plan.add_properties(file, options, budget)?;
        } else if let Some(automaton) = model.get::<Automaton>() {
            let view = View::new(&automaton.factored(meter)?, meter)?;
            plan.rules.push((0, view.rule(meter)?));
            plan.view = (!view.is_deterministic()).then_some(view);
        } else if let Some(file) = model.get::<Sentences>() {
            plan.sentences = Some(Evaluator::over(file, &file.alphabet, meter)?);
        } else if model.kind() == ModelKind::Program {
            model.program_goal()?;
            plan.request.fields = model.get().map(Columns::fields).unwrap_or_default();
        }
        Ok(plan)
    }

    /// Whether the verdict needs the log as a data word in memory.
    pub fn needs_word(&self) -> bool {
        self.view.is_some()
            || self.sentences.is_some()
            || matches!(self.model.kind(), ModelKind::Program | ModelKind::Machine)
    }

    fn add_properties(
        &mut self,
        file: &Properties,
        options: &Options,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut by_value = vec![false; file.properties.len()];
        for (position, property) in file.properties.iter().enumerate() {
            if let Some((rule, sharding)) = compiled(property, &file.alphabet, options, budget)? {
                by_value[position] = sharding != Sharding::Whole;
                self.rules.push((position, rule));
            } else {
                by_value[position] = heeds_one_value(property);
                self.book.add(position, property, &file.alphabet);
            }
        }
        let is_open = file.alphabet.find(Alphabet::REST).is_some();
        let request = &mut self.request;
        request.needs_tag = !is_open || file.properties.iter().any(|it| !it.tags().is_empty());
        request.needs_value = file
            .tags_with_values()
            .map_or(NeedsValue::Always, NeedsValue::After);
        request.fields = self.book.fields().map(str::to_owned).collect();
        note_comparisons(file, request);
        request.needs_time = self.book.reads_time();
        request.order = order(file, &by_value, &request.fields);
        Ok(())
    }
}

/// The automata of a plain property, unless they are too large to be worth waiting for. At least
/// half of the time and of the memory are left for checking it without them.
fn compiled(
    property: &Property,
    alphabet: &Alphabet,
    options: &Options,
    budget: &Budget,
) -> Result<Option<(Rule, Sharding)>, Stop> {
    if !property.is_plain() {
        return Ok(None);
    }
    let (mut share, mut work) = (budget.clone(), u64::MAX);
    if let Some(time) = budget.time_left() {
        share = share.with_time(time / 2);
        work = u64::try_from((time / WORK_SHARE).as_nanos()).unwrap_or(work);
    }
    if let Some(bytes) = options.memory_share(2) {
        share = share.with_memory(bytes);
    }
    let meter = &mut share.meter().with_work(work.max(LEAST_WORK));
    let compiled =
        dataword_property_automata::compile(property, alphabet, meter).and_then(|formula| {
            let sharding = formula.sharding(meter)?;
            Ok((Rule::from_formula(formula, meter)?, sharding))
        });
    compiled
        .map(Some)
        .or_else(|_| budget.check_time().map(|()| None))
}

/// Tells the reader what the fields are compared with, so that it can warn of cells that never match.
fn note_comparisons(file: &Properties, request: &mut Request) {
    let (mut numbers, mut texts) = (Numbering::default(), Numbering::default());
    for test in file.properties.iter().flat_map(|it| it.formula.tests(None)) {
        for condition in &test.conditions {
            let Some(field) = request.fields.iter().position(|it| *it == condition.field) else {
                continue;
            };
            match &condition.demand {
                Demand::Variable(comparison, _) if comparison.side().is_some() => false,
                Demand::Number(..) | Demand::Variable(..) => numbers.insert((field, test.tag)),
                Demand::Text(_, text) => texts.insert((field, Some(text.clone()))),
                Demand::Regex(_) => texts.insert((field, None)),
            };
        }
    }
    (request.numbers, request.texts) = (Vec::from_iter(numbers), Vec::from_iter(texts));
}

/// Whether it is plain to see that only the order among the rows of one value matters.
fn heeds_one_value(property: &Property) -> bool {
    let steps = |part: &Formula| matches!(part, Formula::Unary(Unary::Next | Unary::Previously, _));
    (property.formula.atoms().iter()).all(|atom| atom.side == Some(Side::Same))
        && !property.formula.parts().any(steps)
}

/// The rows whose order deserves a warning if it is not that of their times. For a property with
/// a bound that is an error instead.
fn order(file: &Properties, by_value: &[bool], fields: &[String]) -> Order {
    let mut lists = Vec::new();
    for (property, &by_value) in file.properties.iter().zip(by_value) {
        if property.reads_time() {
            continue;
        } else if property.per.is_empty() && !by_value {
            return Order::Whole;
        }
        let position = |name| fields.iter().position(|field| field == name);
        let list: Vec<usize> = property.per.iter().filter_map(position).collect();
        if !lists.contains(&list) {
            lists.push(list);
        }
    }
    match lists.is_empty() {
        true => Order::Irrelevant,
        false => Order::Within(lists),
    }
}
