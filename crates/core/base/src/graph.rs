//! Reachability in graphs whose nodes are numbers and whose edges a function lists.

/// For each node, whether a path leads to it from one of `sources`.
pub fn reachable<I: Iterator<Item = u32>>(
    sources: &[bool],
    successors: impl Fn(u32) -> I,
) -> Vec<bool> {
    let mut reached = sources.to_vec();
    let mut pending: Vec<u32> = members(sources).collect();
    while let Some(node) = pending.pop() {
        for target in successors(node) {
            if !std::mem::replace(&mut reached[target as usize], true) {
                pending.push(target);
            }
        }
    }
    reached
}

/// For each node, whether a path leads from it to one of `goals`.
pub fn reaching<I: Iterator<Item = u32>>(
    goals: &[bool],
    successors: impl Fn(u32) -> I,
) -> Vec<bool> {
    let mut predecessors = vec![Vec::new(); goals.len()];
    for node in 0..goals.len() as u32 {
        for target in successors(node) {
            let known = &mut predecessors[target as usize];
            if known.last() != Some(&node) {
                known.push(node);
            }
        }
    }
    reachable(goals, |node| predecessors[node as usize].iter().copied())
}

/// The nodes that `set` marks, in order.
pub fn members(set: &[bool]) -> impl Iterator<Item = u32> + Clone {
    (0..set.len() as u32).filter(|&node| set[node as usize])
}

/// Marks `members` among `nodes` nodes.
pub fn marks(nodes: usize, members: impl IntoIterator<Item = u32>) -> Vec<bool> {
    let mut set = vec![false; nodes];
    members
        .into_iter()
        .for_each(|node| set[node as usize] = true);
    set
}

/// The position of each node in `order`, if it has one.
pub fn positions(nodes: usize, order: &[u32]) -> Vec<Option<u32>> {
    let mut positions = vec![None; nodes];
    for (position, &node) in (0..).zip(order) {
        positions[node as usize] = Some(position);
    }
    positions
}
