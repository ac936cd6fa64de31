//! Parses the pieces of a log on several threads and delivers them in order.
//!
//! Only the calling thread delivers, so what it builds stays in one core's cache. Whenever the next
//! batch is not ready it parses a piece itself: the work balances itself for cheap and costly formats
//! alike, and one thread is no special case.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::batch::Batch;
use super::error::ReadError;
use super::intake::Intake;
use super::opened::{Job, Outcome};
use super::source::Source;

/// Cutting and delivery are serial, so more threads would only wait.
const MOST_THREADS: usize = 16;
/// How far a thread may run ahead of the delivery.
const BATCHES_EACH: usize = 3;

/// Fills in the next piece, or returns `false` at the end of the log.
type Cut<'a, P> = &'a mut (dyn FnMut(&mut P) -> Result<bool, ReadError> + Send);
/// Adds the events of a piece to a batch, and returns the number of its lines.
type Parse<'a, P> = &'a (dyn Fn(&P, &Intake, &mut Batch) -> Result<u32, ReadError> + Sync);

/// Reads text whose rows end at line ends. A quote after one of `separators` hides those.
pub fn read_text(mut source: Source, separators: &[u8], job: Job, parse: Parse<str>) -> Outcome {
    let lines_before = source.lines_dropped;
    let cut = &mut |piece: &mut String| source.next(piece, separators);
    read(cut, lines_before, job, &|piece, intake, batch| {
        parse(piece, intake, batch)
    })
}

/// Calls `parse` on each line of `piece` that is not blank, and returns the number of lines.
pub fn each_line<'piece, 'tags>(
    piece: &'piece str,
    intake: &Intake,
    batch: &mut Batch<'tags>,
    mut parse: impl FnMut(&'piece str, u32, &mut Batch<'tags>) -> Result<(), ReadError>,
) -> Result<u32, ReadError> {
    let (mut start, mut line) = (0, 0);
    for end in memchr::memchr_iter(b'\n', piece.as_bytes()) {
        let text = &piece[start..end];
        (start, line) = (end + 1, line + 1);
        if !text.trim_start().is_empty() {
            parse(text, line, batch).or_else(|error| intake.reject(batch, error, line))?;
        }
    }
    Ok(line)
}

pub fn read<'a, P: Default>(
    cut: Cut<'a, P>,
    mut lines_before: u64,
    job: Job,
    parse: Parse<'a, P>,
) -> Outcome {
    let Job {
        intake,
        log,
        threads,
        deliver,
    } = job;
    let pieces = &Pieces {
        parse,
        intake,
        input: Mutex::new(Input {
            cut,
            turn: 0,
            ended: false,
        }),
    };
    thread::scope(|scope| {
        let (outbox, inbox) = mpsc::channel();
        // The way back for each thread's batches. Dropping these ends the helpers.
        let mut returns = Vec::new();
        let mut add_thread = || {
            let (sender, spare) = mpsc::channel();
            (0..BATCHES_EACH).for_each(|_| drop(sender.send(Box::new(intake.new_batch(log)))));
            returns.push(sender);
            (returns.len() - 1, spare)
        };
        let (me, spare) = add_thread();
        for _ in 1..threads.min(MOST_THREADS) {
            let ((helper, spare), outbox) = (add_thread(), outbox.clone());
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new()
                .spawn_scoped(scope, move || pieces.help(helper, &spare, &outbox));
        }
        drop(outbox);

        let (mut ready, mut piece) = (BTreeMap::new(), P::default());
        let mut turn = 0;
        loop {
            let Parsed {
                mut batch,
                lines,
                owner,
                ..
            } = loop {
                if let Some(parsed) = ready.remove(&turn) {
                    break parsed;
                }
                let mut parse_one = || {
                    pieces
                        .parse_next(me, spare.try_recv().ok()?, &mut piece)
                        .map(Ok)
                };
                match inbox
                    .try_recv()
                    .ok()
                    .or_else(&mut parse_one)
                    .or_else(|| inbox.recv().ok())
                {
                    Some(Ok(parsed)) => ready.insert(parsed.turn, parsed),
                    Some(Err(payload)) => panic::resume_unwind(payload),
                    None => return Ok(ControlFlow::Continue(())),
                };
            };
            batch.lines_before = lines_before;
            // The events before an error are delivered, as they would be had the piece ended there.
            if deliver(&mut batch)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            lines_before += u64::from(lines.map_err(|error| error.after(lines_before))?);
            let _ = returns[owner].send(batch);
            turn += 1;
        }
    })
}

struct Pieces<'a, 'job, P> {
    parse: Parse<'a, P>,
    intake: &'job Intake<'job>,
    input: Mutex<Input<'a, P>>,
}

struct Input<'a, P> {
    cut: Cut<'a, P>,
    turn: u64,
    ended: bool,
}

struct Parsed<'a> {
    turn: u64,
    batch: Box<Batch<'a>>,
    /// The number of lines in the piece, or what ends the log after the events of the batch.
    lines: Result<u32, ReadError>,
    /// The thread that the batch goes back to.
    owner: usize,
}

impl<P: Default> Pieces<'_, '_, P> {
    /// A panic is sent on, or the delivery would wait for ever for the piece that was in hand.
    fn help<'a>(
        &self,
        me: usize,
        spare: &Receiver<Box<Batch<'a>>>,
        outbox: &Sender<thread::Result<Parsed<'a>>>,
    ) {
        let mut piece = P::default();
        for batch in spare {
            let parsed =
                panic::catch_unwind(AssertUnwindSafe(|| self.parse_next(me, batch, &mut piece)));
            if parsed
                .transpose()
                .is_none_or(|parsed| outbox.send(parsed).is_err())
            {
                return;
            }
        }
    }

    /// `None` once nothing is left. `piece` is only room to work in.
    fn parse_next<'a>(
        &self,
        owner: usize,
        mut batch: Box<Batch<'a>>,
        piece: &mut P,
    ) -> Option<Parsed<'a>> {
        let mut input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        if input.ended {
            return None;
        }
        let taken = (input.cut)(piece);
        input.ended = taken != Ok(true);
        if taken == Ok(false) {
            return None;
        }
        let turn = input.turn;
        input.turn += 1;
        drop(input);
        batch.clear();
        let lines = taken.and_then(|_| (self.parse)(piece, self.intake, &mut batch));
        Some(Parsed {
            turn,
            batch,
            lines,
            owner,
        })
    }
}
