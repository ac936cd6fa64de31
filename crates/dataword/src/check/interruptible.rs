//! A stream whose reads give up when the budget ends, even if no byte comes.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use dataword_base::Budget;

/// What a pipe usually holds.
const PIECE_BYTES: usize = 1 << 16;
const PIECES_AHEAD: usize = 8;
const PATIENCE: Duration = Duration::from_millis(50);

pub struct Interruptible {
    /// An empty piece marks the end, so that a reader that panics is not taken for a shorter log.
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    ended: bool,
    budget: Budget,
}

impl Interruptible {
    /// Calls `open` on the new thread, because opening a named pipe waits for its writer.
    pub fn new<R: Read>(
        open: impl FnOnce() -> io::Result<R> + Send + 'static,
        budget: &Budget,
    ) -> io::Result<Self> {
        let (sender, pieces) = mpsc::sync_channel(PIECES_AHEAD);
        thread::Builder::new().spawn(move || {
            let mut stream = match open() {
                Ok(stream) => stream,
                Err(error) => return sender.send(Err(error)),
            };
            let mut buffer = vec![0; PIECE_BYTES];
            loop {
                match stream.read(&mut buffer) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    Ok(count @ 1..) => sender.send(Ok(buffer[..count].to_vec()))?,
                    last => return sender.send(last.map(|_| Vec::new())),
                }
            }
        })?;
        Ok(Self {
            pieces,
            piece: Cursor::default(),
            ended: false,
            budget: budget.clone(),
        })
    }
}

impl Read for Interruptible {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.piece.read(buffer)?;
            if count > 0 || self.ended || buffer.is_empty() {
                return Ok(count);
            }
            let timed_out = |stop| io::Error::new(ErrorKind::TimedOut, stop);
            self.budget.check_time().map_err(timed_out)?;
            match self.pieces.recv_timeout(PATIENCE) {
                Ok(piece) => {
                    self.piece = Cursor::new(piece?);
                    self.ended = self.piece.get_ref().is_empty();
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(ErrorKind::BrokenPipe.into()),
            }
        }
    }
}
