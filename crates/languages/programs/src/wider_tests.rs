//! The language beyond the paper's grammar, and the lowering.

use dataword_base::Meter;
use dataword_ir::{self as ir, ArrayId, Ending, Environment, Int, Label, State, VariableId};
use dataword_syntax::{Event, Tag};
use fastrand::Rng;

use crate::testing::{short_inputs, wider_program};
use crate::{Execution, Given, Goal, LENGTH, Program, TAGS};

fn run(text: &str, values: &[u64]) -> Execution {
    let program = Program::parse(text).unwrap().0;
    let array: Vec<Event> = values
        .iter()
        .map(|&value| Event { tag: Tag(0), value })
        .collect();
    program
        .run(
            &array,
            &Goal::Asserts,
            &mut Meter::unlimited().with_work(50_000_000),
        )
        .unwrap()
}

#[test]
fn statements_and_operators_mean_what_the_manual_says() {
    for text in [
        "assert 1 + 2 * 3 = 7 and 10 - 4 - 3 = 3 and -7 div 2 = -4 and -7 mod 2 = 1",
        "assert 18446744073709551616 * 2 = 36893488147419103232",
        "n := 2; s := 0; for i := 1 to n do { n := n + 1; s := s + i } assert s = 3",
        "s := 0; for i := 3 downto 1 do s := 10 * s + A[i]; assert s = 765",
        "s := 0; for i := 1 to 0 do s := 1; assert s = 0",
        "i := 1; while i <= length(A) and A[i] > 0 do i := i + 1; assert i = 4",
        "s := 0; for i := 1 to 3 do for j := 1 to 3 do { if j > i then break; s := s + 1 } assert s = 6",
        "A[2] := -A[1]; assert A[2].d = -5",
        "assert false implies A[0] = 0",
        "break := true; while := break; mod := while; if mod then assert while",
        "if A[1] > 9 then m := A[2]; assert m = 5",
    ] {
        let execution = run(text, &[5, 6, 7]);
        assert_eq!((execution.failure, execution.ended), (None, true), "{text}");
    }
}

#[test]
fn an_index_out_of_range_is_a_failure() {
    let failure = run("for i := 1 to length(A) do x := A[i + 1]", &[5, 6])
        .failure
        .unwrap();
    assert_eq!(failure.missing_cell.as_deref(), Some("A[3]"));
    assert_eq!(failure.loops, [("i".to_owned(), Int::from(2))]);
}

#[test]
fn a_loop_that_never_ends_neither_fails_nor_hides_a_failure() {
    let endless = run("n := 0; while true do n := 1 - n; assert false", &[1]);
    assert_eq!((endless.accepted, endless.ended), (false, false));
    assert!(run("if * then skip else while true do skip; assert false", &[1]).accepted);
    assert!(
        run(
            "n := 0; while n < 5 do if * then n := n + 1; assert false",
            &[1]
        )
        .accepted
    );
}

#[test]
fn a_printed_program_reads_back() {
    for program in (0..300).map(wider_program) {
        let text = program.to_string();
        assert_eq!(Program::parse(&text).unwrap().0, program, "{text}");
    }
}

/// Gives the lowered program an input of the original, and the next choices of `if *`.
struct Input<'a> {
    lowered: &'a ir::Program,
    array: &'a [Event],
    given: &'a Given,
    choices: Vec<bool>,
    made: usize,
}

impl Environment for Input<'_> {
    fn input(&mut self, _: VariableId, source: &str) -> Int {
        match source {
            LENGTH => self.array.len().into(),
            "key" => self.given.inputs[0].into(),
            _ => {
                self.made += 1;
                self.choices
                    .resize(self.choices.len().max(self.made), false);
                self.choices[self.made - 1].into()
            }
        }
    }

    fn cell(&mut self, array: ArrayId, index: &[Int]) -> Int {
        let at = usize::try_from(&index[0])
            .ok()
            .filter(|at| (1..=self.array.len()).contains(at));
        at.map_or(Int::ZERO, |at| match self.lowered[array].name.as_str() {
            TAGS => self.array[at - 1].tag.0.into(),
            "A" => self.array[at - 1].value.into(),
            _ => self.given.arrays[0][at - 1].into(),
        })
    }

    /// Proofs rely on the ranges.
    fn at_loop(&mut self, _: Label, state: &State) {
        for (variable, value) in self.lowered.variables.iter().zip(&state.variables) {
            assert!(variable.range.contains(value), "{variable:?} holds {value}");
        }
        for (position, array) in self.lowered.arrays.iter().enumerate() {
            let mut cells =
                (1..=self.array.len()).filter_map(|at| state.cell(ArrayId(position), &[at.into()]));
            assert!(cells.all(|value| array.range.contains(value)), "{array:?}");
        }
    }
}

impl Input<'_> {
    /// Tries the choices in the order of a binary counter.
    fn some_run_fails(mut self) -> bool {
        loop {
            self.made = 0;
            let ran = ir::run(self.lowered, &mut self, &mut Meter::unlimited());
            if matches!(ran.unwrap().0, Ending::Failed(..)) {
                return true;
            }
            let Some(last) = self.choices.iter().rposition(|taken| !taken) else {
                return false;
            };
            self.choices.truncate(last);
            self.choices.push(true);
        }
    }
}

#[test]
fn the_lowered_program_fails_where_the_program_meets_its_goal() {
    let (rng, mut accepted) = (&mut Rng::with_seed(1), 0);
    for program in (0..1500).map(wider_program) {
        let goal = program.goal().unwrap();
        let lowered = &program.lower(&goal);
        for length in [1, 2, 2, 3] {
            let (array, given) = &short_inputs(rng, length);
            let expected = program
                .run_with(array, given, &goal, &mut Meter::unlimited())
                .unwrap()
                .accepted;
            let input = Input {
                lowered,
                array,
                given,
                choices: Vec::new(),
                made: 0,
            };
            assert_eq!(
                input.some_run_fails(),
                expected,
                "{program}\n{array:?} {given:?}"
            );
            accepted += usize::from(expected);
        }
    }
    assert!((1500..4500).contains(&accepted), "{accepted}");
}

#[test]
fn a_long_chain_of_checked_indices_is_lowered_to_a_linear_size() {
    let parts: Vec<_> = (1..=300).map(|index| format!("A[{index}] = 1")).collect();
    let text = format!("assert {}", parts.join(" or "));
    let lowered = &Program::parse(&text).unwrap().0.lower(&Goal::Asserts);
    let mut size = 0;
    ir::statements(&lowered.body).for_each(|statement| statement.walk(&mut |_| size += 1));
    assert!(size < 100 * parts.len(), "{size}");
    for last in [0, 1] {
        let values = [0; 39].into_iter().chain([last]);
        let array: Vec<_> = values.map(|value| Event { tag: Tag(0), value }).collect();
        let input = Input {
            lowered,
            array: &array,
            given: &Given::default(),
            choices: Vec::new(),
            made: 0,
        };
        assert_eq!(input.some_run_fails(), last == 0);
    }
}
