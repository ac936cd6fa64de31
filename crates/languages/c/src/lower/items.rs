//! Blocks as flat lists in which labels are items, and the jumps and labels in a statement.

use lang_c::ast::{BlockItem, Declaration, Label, Statement, StaticAssert, SwitchStatement};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};

use super::state::Destination;

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Label(Destination<'a>),
    /// A statement that has no label in front.
    Statement(&'a Node<Statement>),
    Declaration(&'a Node<Declaration>),
    StaticAssert(&'a Node<StaticAssert>),
    /// The head of a `switch`, which jumps to one of its cases.
    Dispatch(&'a SwitchStatement),
}

/// The items of a block, or of one statement with its labels.
pub fn items(statement: &Node<Statement>) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    let Statement::Compound(block) = &statement.node else {
        push_statement(statement, &mut items);
        return items;
    };
    for item in block {
        match &item.node {
            BlockItem::Statement(statement) => push_statement(statement, &mut items),
            BlockItem::Declaration(declaration) => items.push(Item::Declaration(declaration)),
            BlockItem::StaticAssert(assertion) => items.push(Item::StaticAssert(assertion)),
        }
    }
    items
}

fn push_statement<'a>(mut statement: &'a Node<Statement>, items: &mut Vec<Item<'a>>) {
    while let Statement::Labeled(labelled) = &statement.node {
        items.push(Item::Label(destination(&labelled.node.label)));
        statement = &labelled.node.statement;
    }
    items.push(Item::Statement(statement));
}

fn destination(label: &Node<Label>) -> Destination<'_> {
    match &label.node {
        Label::Identifier(name) => Destination::Named(&name.node.name),
        _ => Destination::Case(label.span.start),
    }
}

/// Every label in the statement, outside expressions.
pub fn destinations(statement: &Node<Statement>) -> Vec<Destination<'_>> {
    labels(statement, true)
        .into_iter()
        .map(destination)
        .collect()
}

/// The `case` and `default` labels of the `switch` that has this body.
pub fn cases(body: &Node<Statement>) -> Vec<&Node<Label>> {
    let mut cases = labels(body, false);
    cases.retain(|label| !matches!(label.node, Label::Identifier(_)));
    cases
}

fn labels(statement: &Node<Statement>, enters_switches: bool) -> Vec<&Node<Label>> {
    let (mut labels, mut pending) = (Vec::new(), vec![statement]);
    while let Some(statement) = pending.pop() {
        match &statement.node {
            Statement::Labeled(labelled) => {
                labels.push(&labelled.node.label);
                pending.push(&labelled.node.statement);
            }
            Statement::Compound(block) => {
                pending.extend(block.iter().rev().filter_map(|item| match &item.node {
                    BlockItem::Statement(statement) => Some(statement),
                    _ => None,
                }));
            }
            Statement::If(branches) => {
                pending.extend(branches.node.else_statement.as_deref());
                pending.push(&branches.node.then_statement);
            }
            Statement::While(repeated) => pending.push(&repeated.node.statement),
            Statement::DoWhile(repeated) => pending.push(&repeated.node.statement),
            Statement::For(repeated) => pending.push(&repeated.node.statement),
            Statement::Switch(switch) if enters_switches => pending.push(&switch.node.statement),
            _ => {}
        }
    }
    labels
}

/// Where the item may jump to.
pub fn jumps<'a>(item: &Item<'a>) -> Vec<Destination<'a>> {
    let mut found = Gotos(Vec::new());
    match *item {
        Item::Statement(statement) => found.visit_statement(&statement.node, &statement.span),
        Item::Declaration(it) => found.visit_declaration(&it.node, &it.span),
        Item::Dispatch(switch) => found
            .0
            .extend(cases(&switch.statement).into_iter().map(destination)),
        Item::Label(_) | Item::StaticAssert(_) => {}
    }
    found.0
}

struct Gotos<'a>(Vec<Destination<'a>>);

impl<'a> Visit<'a> for Gotos<'a> {
    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        if let Statement::Goto(name) = statement {
            self.0.push(Destination::Named(&name.node.name));
        }
        visit::visit_statement(self, statement, span);
    }
}
