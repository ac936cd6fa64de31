//! Random programs with writes, arithmetic and every kind of loop.

use dataword_syntax::{Event, Tag};
use fastrand::Rng;

use crate::{Given, Program};

/// A program with the arrays `A` and `B` and the input `key`. Every run of it ends.
pub fn wider_program(seed: u64) -> Program {
    let mut writer = Writer {
        rng: Rng::with_seed(seed),
        loops: 0,
        depth: 0,
    };
    let (body, claim) = (writer.block(3), writer.test(1));
    let goal = writer.pick(&["assert", "assert", "reach p #"]);
    let text = format!(
        "tags a, b arrays A, B inputs key n := 0; m := A[1]; p := false\n{body}\n{goal} {claim}"
    );
    Program::parse(&text)
        .unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
        .0
}

/// Random inputs of this length for such a program.
pub fn short_inputs(rng: &mut Rng, length: usize) -> (Vec<Event>, Given) {
    let array = (0..length)
        .map(|_| Event {
            tag: Tag(rng.u32(..2)),
            value: rng.u64(..4),
        })
        .collect();
    let arrays = vec![(0..length).map(|_| rng.u64(..4)).collect()];
    (
        array,
        Given {
            arrays,
            inputs: vec![rng.u64(..4)],
        },
    )
}

struct Writer {
    rng: Rng,
    /// The enclosing `for` loops, and those of any kind.
    loops: usize,
    depth: usize,
}

impl Writer {
    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items[self.rng.usize(..items.len())]
    }

    fn block(&mut self, size: usize) -> String {
        let statements: Vec<_> = (0..self.rng.u8(1..=2))
            .map(|_| self.statement(size))
            .collect();
        format!("{{ {} }}", statements.join("; "))
    }

    fn statement(&mut self, size: usize) -> String {
        match self.rng.u8(if size == 0 { 8 } else { 0 }..16) {
            0..4 if self.depth < 2 => self.repetition(size),
            0..8 => {
                let test = if self.rng.u8(..6) == 0 {
                    "*".to_owned()
                } else {
                    self.test(1)
                };
                let (then, otherwise) = (self.block(size - 1), self.statement(size - 1));
                format!("{{ if {test} then {then} else {otherwise} }}")
            }
            8 if self.depth > 0 => "break".to_owned(),
            9 => format!("{} {}", self.pick(&["assume", "assert"]), self.test(1)),
            10 => format!("p := {}", self.test(1)),
            11 | 12 => format!(
                "{}[{}] := {}",
                self.pick(&["A", "B"]),
                self.index(),
                self.number(1)
            ),
            _ => format!("{} := {}", self.pick(&["n", "m"]), self.number(1)),
        }
    }

    fn repetition(&mut self, size: usize) -> String {
        let (is_while, level) = (self.rng.u8(..4) == 0, self.depth);
        let range = self.pick(&[
            "1 to length(A)",
            "1 to length(A)",
            "2 to length(A)",
            "length(A) downto 1",
            "0 to n mod 3",
            "1 downto -1",
        ]);
        let test = self.test(0);
        (self.loops, self.depth) = (self.loops + usize::from(!is_while), level + 1);
        let body = self.block(size - 1);
        (self.loops, self.depth) = (self.loops - usize::from(!is_while), level);
        match is_while {
            true => format!(
                "{{ w{level} := 0; while w{level} < 2 and {test} do {{ w{level} := w{level} + 1; {body} }} }}"
            ),
            false => format!("for i{} := {range} do {body}", self.loops),
        }
    }

    fn test(&mut self, size: usize) -> String {
        match self.rng.u8(if size == 0 { 3 } else { 0 }..10) {
            0..3 => format!(
                "({}) {} ({})",
                self.test(0),
                self.pick(&["and", "or", "implies", "="]),
                self.test(0)
            ),
            3 => self.pick(&["p", "not p"]).to_owned(),
            4 => format!("A[{}].s = {}", self.index(), self.pick(&["a", "A[1].s"])),
            _ => format!(
                "{} {} {}",
                self.number(1),
                self.pick(&["=", "!=", "<", "<=", ">", ">="]),
                self.number(0)
            ),
        }
    }

    fn index(&mut self) -> String {
        match self.rng.u8(..12) {
            0 => self.number(1),
            1.. if self.loops > 0 => format!("i{}", self.rng.usize(..self.loops)),
            _ => self.pick(&["1", "length(A)"]).to_owned(),
        }
    }

    fn number(&mut self, size: usize) -> String {
        match self.rng.u8(if size == 0 { 4 } else { 0 }..10) {
            0..3 => format!(
                "({} {} {})",
                self.number(0),
                self.pick(&["+", "+", "-"]),
                self.number(0)
            ),
            3 => format!("-{} {} 2", self.number(0), self.pick(&["*", "div", "mod"])),
            4..7 => format!("{}[{}]", self.pick(&["A", "B"]), self.index()),
            _ => self
                .pick(&["n", "m", "key", "0", "1", "2", "length(A)"])
                .to_owned(),
        }
    }
}
