//! Directed search, with the state equation as distance (Blondin, Haase and Offtermatt).
//!
//! Each configuration has a [`Plan`], or is a dead end. A step of the plan leaves the rest of it as
//! the next plan, so only other steps cost a linear program, and only once they are chosen. A
//! Boolean goal is split into cases. Each round gives them more work and slightly different costs,
//! since one bad plan can hold up a search for long.

mod frontier;
mod plan;

use dataword_base::{Meter, Stop};

use crate::arithmetic::equation::Equation;
use crate::arithmetic::equation::cases::{Verdict, refute_goal};
use crate::arithmetic::equation::net::Net;
use crate::engine::{Context, Halt};
use crate::runs::explore::{Cursor, Tree};
use crate::runs::reduced::Search;
use dataword_base::cost::{COPY, OBJECT};
use frontier::Frontier;
use plan::{Plan, Planner, Steps};

/// The work for each case in the first round, and the number of cases tried in it.
const FIRST_ROUND: (u64, usize) = (10_000_000, 4);
/// By what part of itself the cost of a transition may rise in later rounds.
const VARIETY: f64 = 0.2;

pub(crate) struct Directed;

impl Search for Directed {
    fn steps(&self, context: &mut Context) -> Result<Steps, Halt> {
        let mut cursor = Cursor::new(context)?;
        let mut net = Net::new(context.system, context.scope, context.meter)?;
        let mut planner = Planner::new(&mut net, context.meter)?;
        let mut equation = Equation::new(net, context.meter)?;
        let (mut work, mut cases) = FIRST_ROUND;
        loop {
            let (mut found, mut tried, mut is_cut_short) = (None, 0, false);
            let mut began = context.meter.spent();
            let mut judge = |equation: &mut Equation, meter: &mut Meter| {
                if work > FIRST_ROUND.0 {
                    equation.simplex().restart(VARIETY);
                }
                let ending =
                    search_case(&mut cursor, (&mut planner, equation), (work, began), meter)?;
                equation.begin_at(None);
                (tried, began) = (tried + 1, meter.spent());
                is_cut_short |= ending.is_none() || tried == cases;
                found = ending.flatten();
                Ok(if found.is_some() || tried == cases {
                    Verdict::Stop
                } else {
                    Verdict::Skip
                })
            };
            refute_goal(&mut equation, &mut judge, context.meter)?;
            match found {
                Some(steps) => return Ok(steps),
                None if is_cut_short => {
                    (work, cases) = (work.saturating_mul(2), cases.saturating_mul(2))
                }
                None => return Err(Halt::GaveUp("found no run")),
            }
        }
    }
}

/// Searches the case that the equation is set to; `None` if the work ran out. Beyond `work`, it may
/// take a few times what the first plan has cost since the meter read `began`.
fn search_case(
    cursor: &mut Cursor,
    (planner, equation): (&mut Planner, &mut Equation),
    (work, began): (u64, u64),
    meter: &mut Meter,
) -> Result<Option<Option<Steps>>, Stop> {
    cursor.restart();
    let Some(plan) = Plan::solve(cursor, equation, meter)? else {
        return Ok(Some(None));
    };
    let work = work.saturating_add(4 * (meter.spent() - began));
    if let Some(steps) = planner.follow(&plan, cursor, &equation.net, meter)? {
        return Ok(Some(Some(steps)));
    }
    cursor.restart();
    meter.attempt(work, |meter| {
        best_first(cursor, plan, planner, equation, meter)
    })
}

fn best_first(
    cursor: &mut Cursor,
    first: Plan,
    planner: &mut Planner,
    equation: &mut Equation,
    meter: &mut Meter,
) -> Result<Option<Steps>, Stop> {
    let (mut tree, mut frontier, mut enabled) = (Tree::default(), Frontier::default(), Vec::new());
    // The depth and the plan of each configuration of the tree.
    let mut nodes: Vec<(u32, Option<Plan>)> = Vec::new();
    let (mut parent, mut depth, mut inherited) = (None, 0, Some(first));
    loop {
        if let Some(number) = tree.insert(cursor.configuration(), parent, meter)? {
            if cursor.is_goal(cursor.distance(meter)?, meter)? {
                return Ok(Some(tree.steps_to(number)));
            }
            let mut plan = inherited.take();
            if plan.is_none() {
                frontier.change_order();
                plan = Plan::solve(cursor, equation, meter)?;
            }
            if let Some(plan) = &plan {
                cursor.enabled(&mut enabled, meter)?;
                meter.spend(OBJECT + OBJECT * enabled.len())?;
                let (length, stalled) = (
                    plan.length(),
                    planner.stalled(plan, cursor, &equation.net, meter)?,
                );
                for &id in &enabled {
                    frontier.push(
                        (number, id),
                        depth,
                        length + planner.detour(plan, id, equation),
                        stalled,
                    );
                }
            }
            nodes.push((depth, plan));
        }
        let (from, id) = loop {
            let Some((from, id)) = frontier.pop() else {
                return Ok(None);
            };
            cursor.move_to(tree.get(from));
            meter.spend(OBJECT + COPY * cursor.marking().entries().len())?;
            if cursor.fire(id, meter)? {
                break (from, id);
            }
        };
        let (above, plan) = &nodes[from as usize];
        (parent, depth) = (Some((from, id)), above + 1);
        inherited = plan
            .as_ref()
            .and_then(|plan| planner.rest(plan, id, &equation.net));
    }
}
