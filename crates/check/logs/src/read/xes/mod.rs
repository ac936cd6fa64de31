//! XES (IEEE 1849), the XML format of process mining.
//!
//! Events come in the order of the file. Only the direct attributes of an event or a trace count,
//! not nested ones or the log's global defaults. A key that starts with `case:` is the trace's.
//! No entity beyond XML's own five is expanded.

mod document;
mod text;

use document::{Document, TRACE, not_xml};
use text::Text;

use super::error::ReadError;
use super::layout::Format;
use super::names::{LIFECYCLE, STANDARD};
use super::opened::{Job, Opened, Outcome};
use super::plan::{Catalog, Naming, Plan, Wanted};
use super::source::Source;

/// Whether a log whose first line starts like this is XML, rather than text such as `<13>Jan 1`.
pub(super) fn starts(line: &str) -> bool {
    let name = line.split(['>', ' ', '\t', '/']).next().unwrap_or_default();
    let is_log = name == "<log" || name.starts_with('<') && name.ends_with(":log");
    is_log || line.starts_with("<?") || line.starts_with("<!")
}

pub(super) fn open<'a>(source: Source<'a>, wanted: Wanted) -> Result<Opened<'a>, ReadError> {
    let names = STANDARD.into_iter().chain([LIFECYCLE[0], TRACE]);
    let catalog = Catalog {
        names: names.map(str::to_owned).collect(),
        naming: Naming::Keys,
    };
    let plan = Plan::new(&catalog, wanted)?;
    if plan.slots.iter().any(|slot| slot.is_numbered) {
        let message = "XES has no columns: name a field by the key of its attribute";
        return Err(ReadError::invalid(message));
    }
    Ok(Opened::new(Format::Xes, plan, |job| read(source, job)))
}

fn read(mut source: Source, job: Job) -> Outcome {
    let mut document = Document::new(job.intake, job.log);
    let mut parser = quick_xml::Reader::from_reader(Text::new(&mut source));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let line = parser.get_mut().start_token();
        let more = match parser.read_event_into(&mut buffer) {
            Ok(token) => document.take(token, line),
            Err(error) => Err(parser
                .get_mut()
                .failure
                .take()
                .unwrap_or_else(|| not_xml(error).at(line))),
        };
        if more != Ok(true) || parser.get_mut().may_wait() {
            let flow = (job.deliver)(&mut document.batch)?;
            if flow.is_break() || !more? {
                return Ok(flow);
            }
            document.start_batch();
        }
    }
}
