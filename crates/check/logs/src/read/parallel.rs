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

use super::source::Source;
use super::{Batch, Lines, ReadError, Skipped};

/// Cutting and delivery are serial, so more threads would only wait.
const MOST_THREADS: usize = 16;
/// How far a thread may run ahead of the delivery.
const BATCHES_EACH: usize = 3;

pub(super) type Outcome<B> = Result<ControlFlow<B>, ReadError>;

/// Adds what was not an event to `skipped`.
pub(super) fn read<'a, B>(
    source: &mut Source,
    format: &Lines,
    threads: usize,
    new_batch: impl Fn() -> Batch<'a>,
    skipped: &mut Skipped,
    mut deliver: impl FnMut(&Batch) -> ControlFlow<B>,
) -> Outcome<B> {
    let mut lines_before = source.lines_dropped;
    let pieces = &Pieces {
        format,
        input: Mutex::new(Input {
            source,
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
            (0..BATCHES_EACH).for_each(|_| drop(sender.send(Box::new(new_batch()))));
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

        let (mut ready, mut piece) = (BTreeMap::new(), String::new());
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
            skipped.add(&batch);
            // The events before an error are delivered, as they would be had the piece ended there.
            if let stop @ ControlFlow::Break(_) = deliver(&batch) {
                return Ok(stop);
            }
            lines_before += u64::from(lines.map_err(|error| error.after(lines_before))?);
            let _ = returns[owner].send(batch);
            turn += 1;
        }
    })
}

struct Pieces<'a, 'input> {
    format: &'a Lines,
    input: Mutex<Input<'a, 'input>>,
}

struct Input<'a, 'input> {
    source: &'a mut Source<'input>,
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

impl Pieces<'_, '_> {
    /// A panic is sent on, or the delivery would wait for ever for the piece that was in hand.
    fn help<'a>(
        &self,
        me: usize,
        spare: &Receiver<Box<Batch<'a>>>,
        outbox: &Sender<thread::Result<Parsed<'a>>>,
    ) {
        let mut piece = String::new();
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
        piece: &mut String,
    ) -> Option<Parsed<'a>> {
        let mut input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        if input.ended {
            return None;
        }
        let taken = input.source.next(piece, self.format.separators());
        input.ended = taken != Ok(true);
        if taken == Ok(false) {
            return None;
        }
        let turn = input.turn;
        input.turn += 1;
        drop(input);
        batch.clear();
        let lines = taken.and_then(|_| self.format.parse(piece, &mut batch));
        Some(Parsed {
            turn,
            batch,
            lines,
            owner,
        })
    }
}
