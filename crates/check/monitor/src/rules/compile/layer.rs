//! Plans how a rule runs in one pass, or finds that it cannot.
//!
//! A [`Layer`] runs a formula once for each group and each assignment of its own variables. Such
//! an *instance* is stored only from the first row that names all of its values; until then it is
//! in the state of the group's *default* instance, whose values occur nowhere. That is sound if
//! the default never depends on a leaf which could tell two such assignments apart.
//!
//! A past formula with fewer variables becomes a layer of its own, a *table*, which the layer
//! above looks up. So `read[user = u, file = f] implies once login[user = u]` keeps a state for
//! each user, and none for each pair.

use dataword_base::Numbering;

use super::graph::{Graph, Node, NodeId};
use super::quiet::{Span, Trends};
use super::schema::Leaf;

/// How many variables the key of an instance holds.
pub const MOST_VARIABLES: usize = 3;
/// A set of a layer's inputs: a bit for each leaf, and then one for each table.
pub type Inputs = u64;
/// Among the inputs that trigger a state: every row of its group.
pub const EVERY_ROW: Inputs = 1 << 63;

#[derive(Debug)]
pub struct Layer {
    pub root: NodeId,
    pub variables: Vec<usize>,
    pub leaves: Vec<NodeId>,
    pub tables: Vec<Layer>,
    /// The sorted nodes from the inputs up to the root, without the inputs.
    pub operators: Vec<NodeId>,
    /// The leaves that name the values of all its variables.
    pub full: Inputs,
    /// The other leaves that the default instance may depend on.
    pub moves_default: Inputs,
    /// Whether the root is true of every assignment that no full leaf holds for.
    pub is_vacuous: bool,
    /// For each node of the graph.
    pub triggers: Vec<Triggers>,
}

/// The leaves, apart from the full ones, that can change what one operator has stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Triggers {
    /// While it waits.
    pub waiting: Inputs,
    /// While it remembers no row, some, or all that it will ever need.
    pub memory: [Inputs; 3],
}

impl Layer {
    /// The top layer of a rule with this many leading variables.
    pub fn plan(graph: &Graph, root: NodeId, variables: usize) -> Option<Self> {
        if variables > MOST_VARIABLES || !has_bounded_residuals(graph) {
            return None;
        }
        let layer = Self::new(graph, root, (0..variables).collect())?;
        // Otherwise tuples that no row names could fail.
        (layer.is_vacuous || variables <= 1).then_some(layer)
    }

    fn new(graph: &Graph, root: NodeId, variables: Vec<usize>) -> Option<Self> {
        let is_full = |leaf: &Leaf| leaf.binds(variables.iter().copied());
        let is_table = |node: NodeId| {
            graph[node].is_past() && variables_of(graph, node).len() < variables.len()
        };
        let (mut leaves, mut tables, mut operators) = (Vec::new(), Vec::new(), Vec::new());
        for node in graph.reach(&[root], |node| !is_table(node)) {
            match graph[node] {
                Node::Leaf(_) => leaves.push(node),
                _ if is_table(node) => {
                    tables.push(Self::new(graph, node, variables_of(graph, node))?)
                }
                _ => operators.push(node),
            }
        }
        if leaves.len() + tables.len() > EVERY_ROW.trailing_zeros() as usize {
            return None;
        }
        let mut layer = Self {
            root,
            variables: variables.clone(),
            leaves,
            tables,
            operators,
            full: 0,
            moves_default: 0,
            is_vacuous: false,
            triggers: Vec::new(),
        };
        layer.full = layer.inputs(|node| graph.leaf(node).is_some_and(is_full));
        layer.is_vacuous = layer.trends(graph, Span::Ever, layer.full).is(root, true);
        layer.moves_default = layer.default_inputs(graph)? & !layer.full;
        layer.triggers = layer.triggers(graph);
        Some(layer)
    }

    fn inputs(&self, is_member: impl Fn(NodeId) -> bool) -> Inputs {
        let members = (0..)
            .zip(&self.leaves)
            .filter(|(_, leaf)| is_member(**leaf));
        members.fold(0, |set, (bit, _)| set | 1 << bit)
    }

    fn trends(&self, graph: &Graph, span: Span, false_ones: Inputs) -> Trends {
        let scope = [&self.leaves[..], &self.operators].concat();
        let is_false =
            |leaf| (self.leaves.binary_search(&leaf)).is_ok_and(|bit| false_ones >> bit & 1 == 1);
        Trends::new(graph, &scope, span, is_false)
    }

    fn is_operator(&self, node: NodeId) -> bool {
        self.operators.binary_search(&node).is_ok()
    }

    /// The leaves that the default instance depends on, unless it cannot stand for the others.
    fn default_inputs(&self, graph: &Graph) -> Option<Inputs> {
        let trends = self.trends(graph, Span::SoFar, self.full);
        // A memory is kept up even where the root does not ask for it.
        let remembers =
            |node: &NodeId| graph[*node].is_past() || matches!(graph[*node], Node::Matches(..));
        let mut roots: Vec<NodeId> = self.operators.iter().copied().filter(remembers).collect();
        roots.push(self.root);
        let mut read = graph.reach(&roots, |node| {
            self.is_operator(node) && !trends.is_known(node)
        });
        read.retain(|&node| !trends.is_known(node));

        // With one variable, a row names each value for which `!=` differs from the default.
        let is_uniform = |node: &NodeId| match graph.leaf(*node) {
            Some(leaf) if self.variables.len() == 1 => !leaf.links.iter().any(|it| it.is_order()),
            _ => self.is_operator(*node) || variables_of(graph, *node).is_empty(),
        };
        (read.iter().all(is_uniform)).then(|| self.inputs(|leaf| read.contains(&leaf)))
    }

    fn triggers(&self, graph: &Graph) -> Vec<Triggers> {
        let [few, all] = [self.full, !0].map(|set| self.trends(graph, Span::ThisRow, set));
        let mut triggers = vec![Triggers::default(); graph.nodes().len()];
        let mut below = vec![0; graph.nodes().len()];
        for (bit, &leaf) in self.leaves.iter().enumerate() {
            below[leaf] = (1 << bit) & !self.full;
        }
        for &id in &self.operators {
            let node = &graph[id];
            below[id] = node.operands().iter().fold(0, |set, &it| set | below[it]);
            let unless = |is_still: &dyn Fn(&Trends) -> bool| match () {
                () if is_still(&few) => 0,
                () if is_still(&all) => below[id],
                () => EVERY_ROW,
            };
            let waiting = unless(&|trends| trends.keeps_waiting(node));
            let memory = match *node {
                Node::Previously(operand) => {
                    [false, true, true].map(|truth| unless(&|it| it.is(operand, truth)))
                }
                Node::Count { hold, hit, .. } => {
                    let gains = unless(&|it| it.is(hit, false));
                    let loses = unless(&|it| it.is(hold, true));
                    [gains, gains | loses, loses]
                }
                _ => [waiting; 3],
            };
            triggers[id] = Triggers { waiting, memory };
        }
        triggers
    }
}

fn variables_of(graph: &Graph, node: NodeId) -> Vec<usize> {
    let below = graph.reach(&[node], |_| true);
    let links = below
        .iter()
        .filter_map(|&it| graph.leaf(it))
        .flat_map(|leaf| &leaf.links);
    let variables: Numbering<usize> = links.map(|link| link.variable).collect();
    variables.into_iter().collect()
}

/// Whether what remains to be shown after a row is never nested deeper than the formula, and
/// what is remembered of the past is never in doubt.
fn has_bounded_residuals(graph: &Graph) -> bool {
    graph.nodes().iter().all(|node| match *node {
        Node::Quantified { .. } => false,
        Node::Until { hold, goal, .. } => !graph.looks_ahead(hold) || !graph.looks_ahead(goal),
        _ => !node.is_past() || !node.operands().iter().any(|&it| graph.looks_ahead(it)),
    })
}
