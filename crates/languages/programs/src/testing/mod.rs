//! Random programs, for property tests.

mod wider;

use fastrand::Rng;
pub use wider::{short_inputs, wider_program};

use super::Program;

/// Writes programs over the tags `a` and `b` that use the whole of the basic grammar.
pub struct Writer {
    rng: Rng,
    /// Whether to use what has no automaton.
    general: bool,
    constants: bool,
    loops_left: usize,
}

const FLAGS: [&str; 3] = ["p", "q", "r"];
const LOOPS: [&str; 3] = ["i", "j", "k"];
const ORDERS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

impl Writer {
    pub fn program(seed: u64, general: bool) -> Program {
        let mut rng = Rng::with_seed(seed);
        let mut writer = Self {
            constants: rng.u8(..4) == 0,
            rng,
            general,
            loops_left: 5,
        };
        let mut text = "tags a, b\np := false; q := false; r := false\n".to_owned();
        if general {
            text += "if false then for i := 1 to length(A) do { at := i; held := A[i].d }\n";
        }
        for _ in 0..writer.rng.u8(1..=3) {
            text += &match writer.rng.bool() {
                true => writer.statement(0, 4) + "\n",
                false => writer.nest(),
            };
        }
        let goal = writer.pick(&["assert", "reach"]);
        text += &format!("{goal} {}", writer.test(0, 2, true));
        Program::parse(&text)
            .unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
            .0
    }

    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items[self.rng.usize(..items.len())]
    }

    /// Two loops in the paper's form.
    fn nest(&mut self) -> String {
        let [before, same, other, after] = [1, 2, 2, 1].map(|loops| {
            let (test, flag) = (self.test(loops, 1, false), self.pick(&FLAGS));
            format!("{{ if {test} then {flag} := {} }}", self.test(0, 0, true))
        });
        let other = if self.rng.bool() { &other } else { "skip" };
        format!(
            "for i := 1 to length(A) do {{ {before} for j := 1 to length(A) do\n\
            if A[i].d = A[j].d then {same} else {other}\n{after} }}\n"
        )
    }

    fn block(&mut self, loops: usize, depth: usize) -> String {
        let statements: Vec<_> = (0..self.rng.u8(1..=2))
            .map(|_| self.statement(loops, depth))
            .collect();
        format!("{{ {} }}", statements.join("; "))
    }

    fn statement(&mut self, loops: usize, depth: usize) -> String {
        let loop_chance = [70, 50, 10 * u8::from(self.general), 0][loops];
        if depth > 0 && self.loops_left > 0 && self.rng.u8(..100) < loop_chance {
            self.loops_left -= 1;
            let (variable, body) = (LOOPS[loops], self.block(loops + 1, depth - 1));
            return format!("for {variable} := 1 to length(A) do {body}");
        }
        match self.rng.u8(..20) {
            0..11 if depth > 0 => {
                let test = match self.rng.u8(..8) {
                    0 => "*".to_owned(),
                    1..4 if loops > 1 => "A[i].d = A[j].d".to_owned(),
                    _ => self.test(loops, 1, false),
                };
                let then = format!("if {test} then {}", self.block(loops, depth - 1));
                match self.rng.bool() {
                    true => format!("{{ {then} }}"),
                    false => format!("{then} else {}", self.block(loops, depth - 1)),
                }
            }
            11 => format!("assert {}", self.test(loops, 2, false)),
            12 => format!("assume {}", self.test(loops, 2, false)),
            13 if self.general => format!("at := {}", self.index(loops)),
            14 if self.general => format!("held := {}", self.value(loops)),
            15..17 => format!("{} := {}", self.pick(&FLAGS), self.test(loops, 1, false)),
            _ => format!("{} := {}", self.pick(&FLAGS), self.rng.u8(..3) > 0),
        }
    }

    fn test(&mut self, loops: usize, depth: usize, flags_only: bool) -> String {
        if depth > 0 && self.rng.bool() {
            let [left, right] = [(); 2].map(|()| self.test(loops, depth - 1, flags_only));
            let operator = self.pick(&["and", "and", "or", "implies", "=", "!="]);
            return format!("({left}) {operator} ({right})");
        }
        let sign = self.pick(&["", "not "]);
        let cells = !flags_only && (loops > 0 || self.general);
        let orders = &ORDERS[..if self.general { 6 } else { 2 }];
        let (left, operator, right) = match self.rng.u8(..10) {
            0..3 if cells => (
                format!("A[{}].s", self.index(loops)),
                "=",
                self.pick(&["a", "b"]).into(),
            ),
            3..6 if cells => (self.value(loops), self.pick(orders), self.value(loops)),
            6 if cells => (
                self.index(loops).into(),
                self.pick(&ORDERS),
                self.index(loops).into(),
            ),
            7 if cells => (
                format!("A[{}].s", self.index(loops)),
                "=",
                format!("A[{}].s", self.index(loops)),
            ),
            _ => return format!("{sign}{}", self.pick(&FLAGS)),
        };
        format!("{sign}{left} {operator} {right}")
    }

    fn index(&mut self, loops: usize) -> &'static str {
        match self.general && (loops == 0 || self.rng.u8(..4) == 0) {
            true => "at",
            false => self.pick(&LOOPS[..loops]),
        }
    }

    fn value(&mut self, loops: usize) -> String {
        match self.rng.u8(..6) {
            0 | 1 if self.constants => self.pick(&["0", "2"]).into(),
            2 if self.general => "held".into(),
            _ => format!("A[{}].d", self.index(loops)),
        }
    }
}
