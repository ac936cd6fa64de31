//! From a formula as it is written to its [`Graph`].

use dataword_base::Numbering;
use dataword_properties::Nfa;
use dataword_properties::formula::{Binary, Formula, Pattern, Quantifier, Test, Unary};
use dataword_syntax::Alphabet;

use super::graph::{Graph, Node, NodeId, Window};
use super::schema::Schema;

pub struct Lowering<'a> {
    schema: &'a mut Schema,
    alphabet: &'a Alphabet,
    /// Those in scope, the innermost last.
    variables: Vec<&'a str>,
    nodes: Numbering<Node>,
    texts: Numbering<String>,
}

impl<'a> Lowering<'a> {
    pub fn new(schema: &'a mut Schema, alphabet: &'a Alphabet, variables: Vec<&'a str>) -> Self {
        Self {
            schema,
            alphabet,
            variables,
            nodes: Numbering::default(),
            texts: Numbering::default(),
        }
    }

    pub fn finish(self) -> Graph {
        Graph::new(self.nodes, self.texts)
    }

    fn node(&mut self, node: Node) -> NodeId {
        self.nodes.insert_full(node).0
    }

    fn test(&mut self, test: &Test) -> NodeId {
        let leaf = self.schema.leaf(test, &self.variables);
        self.node(Node::Leaf(leaf))
    }

    pub fn formula(&mut self, formula: &'a Formula) -> NodeId {
        if let Formula::Quantified {
            quantifier,
            variable,
            body,
        } = formula
        {
            return self.quantified(*quantifier, variable, body);
        }
        let mut operands = Vec::new();
        for operand in formula.operands() {
            operands.push(self.formula(operand));
        }
        self.operator(formula, operands)
    }

    fn quantified(&mut self, quantifier: Quantifier, name: &'a str, body: &'a Formula) -> NodeId {
        let range = self.schema.range(&body.range(name));
        self.variables.push(name);
        let body = self.formula(body);
        self.variables.pop();
        self.node(Node::Quantified {
            is_all: quantifier == Quantifier::Forall,
            range,
            body,
        })
    }

    /// The outermost operator of `formula`, which is no quantifier.
    #[inline(never)]
    fn operator(&mut self, formula: &Formula, operands: Vec<NodeId>) -> NodeId {
        let window = Window::of(formula.bound());
        match formula {
            Formula::Constant(truth) => self.node(Node::Constant(*truth)),
            Formula::Event(atom) => self.test(&Test::of(*atom, self.innermost())),
            Formula::Test(test) => self.test(test),
            Formula::Matches(pattern) => self.pattern(pattern),
            Formula::Not(_) => self.not(operands[0]),
            Formula::And(_) => self.node(Node::Junction(true, operands)),
            Formula::Or(_) => self.node(Node::Junction(false, operands)),
            Formula::Implies(_) => {
                let unless = self.not(operands[0]);
                self.node(Node::Junction(false, vec![unless, operands[1]]))
            }
            Formula::Unary(operator, written) | Formula::TimedUnary(operator, _, written) => {
                self.unary(*operator, window, operands[0], written)
            }
            Formula::Binary(operator, written) | Formula::TimedBinary(operator, _, written) => {
                self.binary(*operator, window, [operands[0], operands[1]], &written[1])
            }
            Formula::AtLeast { count: 0, .. } => self.node(Node::Constant(true)),
            Formula::AtLeast { count, .. } => self.count(*count, window, operands[0]),
            Formula::Quantified { .. } => {
                unreachable!("a quantifier binds before its body is read")
            }
        }
    }

    fn unary(&mut self, operator: Unary, window: Window, p: NodeId, written: &Formula) -> NodeId {
        match operator {
            Unary::Next => {
                let awaited = self.awaited(written);
                self.node(Node::Next {
                    operand: p,
                    awaited,
                })
            }
            Unary::Previously => self.node(Node::Previously(p)),
            Unary::Eventually => {
                let awaited = self.awaited(written);
                self.eventually(window, p, awaited)
            }
            Unary::Always => self.always(window, p),
            Unary::Once => self.count(1, window, p),
            Unary::Historically => {
                let lapse = self.not(p);
                let once = self.count(1, window, lapse);
                self.not(once)
            }
        }
    }

    fn binary(
        &mut self,
        operator: Binary,
        window: Window,
        [hold, goal]: [NodeId; 2],
        written_goal: &Formula,
    ) -> NodeId {
        if operator == Binary::Since {
            return self.node(Node::Count {
                hold,
                hit: goal,
                window,
                count: 1,
            });
        }
        let is_weak = operator == Binary::Unless && window == Window::ANY;
        let awaited = self.awaited(written_goal).filter(|_| !is_weak);
        let until = self.node(Node::Until {
            hold,
            goal,
            window,
            is_weak,
            awaited,
        });
        if operator == Binary::Until || is_weak {
            return until;
        }
        let for_good = self.always(Window::ANY, hold);
        self.node(Node::Junction(false, vec![until, for_good]))
    }

    fn eventually(&mut self, window: Window, goal: NodeId, awaited: Option<u32>) -> NodeId {
        let hold = self.node(Node::Constant(true));
        self.node(Node::Until {
            hold,
            goal,
            window,
            is_weak: false,
            awaited,
        })
    }

    fn always(&mut self, window: Window, p: NodeId) -> NodeId {
        let lapse = self.not(p);
        let some_lapse = self.eventually(window, lapse, None);
        self.not(some_lapse)
    }

    fn count(&mut self, count: u64, window: Window, hit: NodeId) -> NodeId {
        let hold = self.node(Node::Constant(true));
        self.node(Node::Count {
            hold,
            hit,
            window,
            count,
        })
    }

    fn not(&mut self, node: NodeId) -> NodeId {
        match self.nodes[node] {
            Node::Not(inner) => inner,
            _ => self.node(Node::Not(node)),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> NodeId {
        let innermost = self.innermost();
        let written = pattern.tests(innermost);
        let slice: Numbering<NodeId> = written.iter().map(|test| self.test(test)).collect();
        let nfa = Nfa::new(pattern, &mut |event| self.test(&event.tests(innermost)[0]));
        self.node(Node::Matches(nfa, slice.into_iter().collect()))
    }

    /// Only a formula about one row is worth showing as what was waited for.
    fn awaited(&mut self, formula: &Formula) -> Option<u32> {
        let is_temporal = |part: &Formula| {
            use Formula::{And, Constant, Event, Implies, Not, Or, Test};
            !matches!(
                part,
                Constant(_) | Event(_) | Test(_) | Not(_) | And(_) | Or(_) | Implies(_)
            )
        };
        if formula.parts().any(is_temporal) {
            return None;
        }
        let text = formula.display(self.alphabet, self.innermost()).to_string();
        Some(self.texts.insert_full(text).0 as u32)
    }

    fn innermost(&self) -> Option<&'a str> {
        self.variables.last().copied()
    }
}
