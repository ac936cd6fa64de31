//! Replays a run of a machine's counter system on the machine itself.

use dataword_automata::machine::{Configuration, Machine, Values, add};
use dataword_base::{Meter, Stop, cost};
use dataword_counter::Step;

/// Whether the steps, which name transitions by their position in the file, lead from an
/// initial state to an accepting one. Repeats are not unrolled.
pub fn accepts_run(machine: &Machine, steps: &[Step], meter: &mut Meter) -> Result<bool, Stop> {
    let accepting = machine.control().accepting();
    for &state in &machine.control().initial {
        let end = follow(machine, steps, (state, Values::new()), meter)?;
        if end.is_some_and(|(state, _)| accepting[state as usize]) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn follow(
    machine: &Machine,
    steps: &[Step],
    mut at: Configuration,
    meter: &mut Meter,
) -> Result<Option<Configuration>, Stop> {
    for step in steps {
        let after = match step {
            Step::Fire(position) => match machine.control().rules.get(position.index()) {
                Some(rule) if rule.source == at.0 => {
                    meter.spend(rule.label.work(&Values::new()))?;
                    rule.label.apply(at.1).map(|values| (rule.target, values))
                }
                _ => None,
            },
            Step::Repeat { times, steps } => repeat(machine, *times, steps, at, meter)?,
        };
        let Some(after) = after else { return Ok(None) };
        at = after;
    }
    Ok(Some(at))
}

/// Every round changes the counters alike, so each guard is linear in the number of the round,
/// and the first and the last round decide.
fn repeat(
    machine: &Machine,
    times: u64,
    steps: &[Step],
    before: Configuration,
    meter: &mut Meter,
) -> Result<Option<Configuration>, Stop> {
    meter.spend(cost::OBJECT * (1 + before.1.len()))?;
    let once = follow(machine, steps, before.clone(), meter)?;
    let (once, skipped) = match (once, times) {
        (once, 1) => return Ok(once),
        (Some(once), 2..) if once.0 == before.0 => (once.1, times - 2),
        _ => return Ok(None),
    };
    let mut last = once.clone();
    let gained = once
        .into_iter()
        .map(|(counter, value)| (counter, value * skipped));
    let lost = before
        .1
        .into_iter()
        .map(|(counter, value)| (counter, -value * skipped));
    for (counter, amount) in gained.chain(lost) {
        if add(&mut last, counter, amount).is_none() {
            return Ok(None);
        }
    }
    follow(machine, steps, (before.0, last), meter)
}
