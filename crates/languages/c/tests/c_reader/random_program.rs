//! Random C functions that use every integer type, conversion, operator and statement.
//!
//! Each ends, reads no unwritten memory, and does not depend on the order of evaluation. It may have
//! any undefined behaviour that gcc's sanitiser sees. `V(e)` is `e`, which gcc may not simplify.

use fastrand::Rng;

/// Each type, with the input function that gives one.
pub const TYPES: [(&str, &str); 13] = [
    ("_Bool", "bool"),
    ("char", "char"),
    ("signed char", "schar"),
    ("unsigned char", "uchar"),
    ("short", "short"),
    ("unsigned short", "ushort"),
    ("int", "int"),
    ("unsigned", "uint"),
    ("long", "long"),
    ("unsigned long", "ulong"),
    ("long long", "longlong"),
    ("unsigned long long", "ulonglong"),
    ("enum colour", "colour"),
];

const CONSTANTS: [&str; 28] = [
    "0",
    "1",
    "2",
    "3",
    "7",
    "8",
    "31",
    "32",
    "63",
    "255",
    "256",
    "077",
    "1u",
    "5L",
    "3UL",
    "9ll",
    "65535",
    "'a'",
    "'\\377'",
    "GREEN",
    "2147483647",
    "2147483648",
    "0x80000000",
    "4294967295u",
    "0xFFFFFFFFFF",
    "9223372036854775807",
    "0xFFFFFFFFFFFFFFFF",
    "sizeof(long)",
];
const ARITHMETIC: [&str; 10] = ["+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^"];
const LOGIC: [&str; 8] = ["<", "<=", ">", ">=", "==", "!=", "&&", "||"];
const VARIABLES: usize = 5;
const LABELS: usize = 3;

/// The function `unsigned long long program{seed}(void)`, which returns a hash of its state.
pub fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let has_jumps = rng.u8(..3) == 0;
    let mut writer = Writer {
        labels: if has_jumps {
            (0..LABELS).collect()
        } else {
            Vec::new()
        },
        nests_labels: rng.bool(),
        has_jumps,
        seed,
        rng,
    };
    writer.function()
}

struct Writer {
    rng: Rng,
    /// The labels that are still to be placed.
    labels: Vec<usize>,
    nests_labels: bool,
    has_jumps: bool,
    seed: u64,
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn ty(&mut self) -> &'static str {
        self.pick(&TYPES).0
    }

    fn function(&mut self) -> String {
        let seed = self.seed;
        let [result, parameter, cell, field, other] = [(); 5].map(|()| self.ty());
        let element = self.pick(&TYPES[1..]).0;
        let mut text = format!(
            "static {result} helper{seed}({parameter} x, const {element} *cells) {{\n  \
             for (int i = 0; i < 4; i++) if (cells[i] > x) return cells[i];\n  \
             if (x & 1) x >>= 1;\n  return x;\n}}\n\
             unsigned long long program{seed}(void) {{\n"
        );
        for variable in 0..VARIABLES {
            let (ty, source) = (self.ty(), self.pick(&TYPES).1);
            let value = match self.rng.u8(..4) {
                0 => self.pick(&CONSTANTS).to_owned(),
                _ => format!("__VERIFIER_nondet_{source}()"),
            };
            text += &format!("  {ty} v{variable} = {value};\n");
        }
        text += &format!(
            "  {element} a[4] = {{ v0, [2] = v1, v2 }}, b[4] = {{ 1, v3 }}, *p = a + 1, *h = calloc(4, sizeof *h);\n  \
             {cell} m[2][3] = {{ v4, 2, 3, {{ v0 }} }};\n  \
             struct {{ {field} x; {other} y[2]; }} s = {{ .y = {{ v1, v2 }} }}, t[2] = {{ v3, 1, 2, v4 }};\n  \
             int fuel = 4, k = 0, i0 = 0, i1 = 0, i2 = 0;\n  unsigned long long hash = sizeof s;\n"
        );
        for _ in 0..5 {
            text += &format!("  {}\n", self.statement(2, false));
        }
        text.extend(self.labels.iter().map(|label| format!("  L{label}:;\n")));
        text + "  SEE(v0); SEE(v1); SEE(v2); SEE(v3); SEE(v4); SEE(s.x); SEE(s.y[0]); SEE(p - a);\n  \
                for (int i = 0; i < 4; i++) { SEE(a[i]); SEE(b[i]); SEE(h[i]); }\n  \
                for (int i = 0; i < 2; i++) { SEE(m[i][i + 1]); SEE(t[i].x); SEE(t[i].y[i]); }\n  \
                free(h);\n  return hash;\n}\n"
    }

    fn statement(&mut self, depth: usize, in_loop: bool) -> String {
        if (self.nests_labels || depth == 2)
            && self.rng.u8(..3) == 0
            && let Some(label) = self.labels.pop()
        {
            return format!("L{label}: {}", self.statement(depth, in_loop));
        }
        if self.has_jumps && self.rng.u8(..4) == 0 {
            return format!(
                "if (fuel-- > 0) goto L{}; else SEE(1);",
                self.rng.usize(..LABELS)
            );
        }
        if depth == 0 || self.rng.u8(..3) > 0 {
            return self.simple_statement(in_loop);
        }
        let (test, counter, kind) = (self.expression(1), format!("i{depth}"), self.rng.u8(..6));
        let [first, second] = [(); 2].map(|()| self.statement(depth - 1, in_loop || kind < 3));
        match kind {
            0 => format!("for ({counter} = 0; {counter} < 3; {counter}++) {{ {first} {second} }}"),
            1 => format!(
                "{{ {counter} = 3; while ({counter}-- > 0 && {test}) {{ {first} {second} }} }}"
            ),
            2 => format!("do {{ {first} {second} }} while (++{counter} < 2);"),
            3 => format!("if ({test}) {{ {first} }} else {{ {second} }}"),
            4 => format!(
                "switch ({test} % 4) {{ case 1: {first} default: SEE(2); break; case -1: case 0: {second} }}"
            ),
            _ => {
                format!("switch ({test} & 1) {{ case 0: if (v0) {{ {first} case 1: {second} }} }}")
            }
        }
    }

    fn simple_statement(&mut self, in_loop: bool) -> String {
        let (place, value, small) = (self.place(), self.expression(2), self.expression(0));
        let step = self.pick(&["++", "--"]);
        match self.rng.u8(..16) {
            0 | 1 => format!("{place} = {value};"),
            2 | 3 => format!(
                "SEE({place} {}= V({small} & 15 | 1));",
                self.pick(&ARITHMETIC)
            ),
            // gcc does the arithmetic of `x += y` in the type of a narrow `x`, and sees no overflow.
            4 => format!("UPDATE({place}, {}, V({small}));", self.pick(&ARITHMETIC)),
            5 => format!("SEE({place}{step});"),
            6 => format!("SEE({step}{place});"),
            7 => format!(
                "SEE(({small} {} ({place} = {value})));",
                self.pick(&["&&", "||", ","])
            ),
            8 => format!("SEE({small} ? {place}{step} : {value});"),
            9 => format!("b[k++ & 3] = {value};"),
            10 => format!("p = {small} ? &a[{value} & 3] : p;"),
            11 => self
                .pick(&["t[k & 1] = s;", "s = t[v0 & 1];", "t[0] = v1 ? s : t[1];"])
                .to_owned(),
            12 => {
                let call = self.pick(&[
                    "memset(a, v0,",
                    "memcpy(h, a,",
                    "memmove(a + 1, a,",
                    "memmove(b, b + 1,",
                ]);
                match self.rng.bool() {
                    true => format!("{call} ({small} & 3) * sizeof *a);"),
                    false => format!("{call} (unsigned char){small} % (3 * sizeof *a));"),
                }
            }
            13 if in_loop => format!(
                "if ({small}) {}; else SEE(3);",
                self.pick(&["break", "continue"])
            ),
            _ => format!("SEE({});", self.expression(3)),
        }
    }

    fn place(&mut self) -> String {
        let variable = format!("v{}", self.rng.usize(..VARIABLES));
        match self.rng.u8(..20) {
            0 => format!("a[{variable} & 3]"),
            1 => format!("b[V((unsigned){variable} % 5)]"),
            2 => format!("m[{variable} & 1][(unsigned char){variable} % 3]"),
            3 => format!("h[{variable} & 3]"),
            4 => format!("t[!{variable}].y[{variable} & 1]"),
            5 => "(*p)".to_owned(),
            6 => "(&s)->x".to_owned(),
            _ => variable,
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.rng.u8(..4) {
                0 => format!("V({})", self.pick(&CONSTANTS)),
                _ => format!("V({})", self.place()),
            };
        }
        let (left, right) = (self.expression(depth - 1), self.expression(depth / 2));
        let text = match (self.rng.u8(..16), self.pick(&ARITHMETIC)) {
            (0..=5, operator @ ("<<" | ">>")) => format!("{left} {operator} V({right} & 7)"),
            (0..=5, operator @ ("/" | "%")) => format!("{left} {operator} V({right} | 1)"),
            (0..=6, operator) => format!("{left} {operator} {right}"),
            (7..=9, _) => format!("{left} {} {right}", self.pick(&LOGIC)),
            (10, _) => format!("{}{left}", self.pick(&["-", "+", "~", "!"])),
            (11 | 12, _) => format!("({}){left}", self.ty()),
            (13, _) => format!("{} ? {left} : {right}", self.expression(0)),
            (14, _) if self.rng.bool() => format!("sizeof({left} + {right})"),
            (14, _) => format!("abs({left})"),
            _ => format!("helper{}({left}, a)", self.seed),
        };
        format!("V({text})")
    }
}
