//! Checks two-variable logic on a log that has been read to its end.

use dataword_base::{Meter, Stop};
use dataword_logic::{Evaluator, Outcome};
use dataword_monitor::Recording;

use super::report::{LogVerdict, PropertyReport, Report, Violation};

/// The work of recording one violation.
const VIOLATION: usize = 200;

/// Puts the verdicts of the sentences in a report that so far only tells of reading the log. If that
/// was cut short, they stay unknown.
pub fn complete(
    report: &mut Report,
    evaluator: &Evaluator,
    recording: &Recording,
    log_names: &[String],
    meter: &mut Meter,
    on_violation: &mut dyn FnMut(&str, &Violation),
) {
    if report.reason.is_some() {
        report.verdict = LogVerdict::Unknown;
        return;
    }
    if let Err(stop) = judge(
        evaluator,
        recording,
        log_names,
        &mut report.properties,
        meter,
    ) {
        report.reason = Some(format!("{stop} while evaluating the sentences"));
        report.verdict = LogVerdict::Unknown;
    }
    for property in &report.properties {
        if property.verdict == LogVerdict::Violated {
            report.verdict = LogVerdict::Violated;
        }
        for violation in &property.violations {
            on_violation(&property.name, violation);
        }
    }
}

/// Gives each of the `reports` its verdict, and for a leading `forall` a violation at each position
/// that breaks it. Those that a limit leaves unchecked are unknown.
fn judge(
    evaluator: &Evaluator,
    recording: &Recording,
    log_names: &[String],
    reports: &mut [PropertyReport],
    meter: &mut Meter,
) -> Result<(), Stop> {
    for report in reports.iter_mut() {
        report.verdict = LogVerdict::Unknown;
    }
    for (property, report) in reports.iter_mut().enumerate() {
        let outcome = evaluator.outcome(property, &recording.events, meter)?;
        report.verdict = match outcome {
            Outcome::Holds => LogVerdict::Holds,
            Outcome::Fails | Outcome::FailsAt(_) => LogVerdict::Violated,
        };
        let Outcome::FailsAt(positions) = outcome else {
            continue;
        };
        let mut is_named = vec![false; recording.events.len()];
        for position in positions {
            meter.spend(VIOLATION)?;
            let (value, place) = (recording.events[position].value, recording.places[position]);
            let was_named = std::mem::replace(&mut is_named[value as usize], true);
            report.violating_values += usize::from(!was_named);
            report.violations.push(Violation {
                value: Some(recording.value(value)),
                ..Violation::at(&log_names[place.log()], place.line())
            });
        }
    }
    Ok(())
}
