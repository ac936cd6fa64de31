//! Small programs whose runs are known. Each line of a table is the body of `main`, or a whole file.

use dataword_c::{DataModel, Options};
use dataword_ir::{Check, Ending};

use crate::support::{checking, inputs, read, run};

const HEADERS: &str = "#include <assert.h>\n#include <limits.h>\n#include <stdbool.h>\n\
    #include <stddef.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
    #include <string.h>\n#include <ctype.h>\n#define N __VERIFIER_nondet_int()\n";

/// The ending of the run in which each `N` is 3, and the text that it ends at.
fn ending(case: &str, options: &Options) -> (Ending, String) {
    let text = match case.contains("main(") {
        true => format!("{HEADERS}{case}"),
        false => format!("{HEADERS}int main(void) {{\n{case}\n}}"),
    };
    let unit = read(&text, options).unwrap_or_else(|error| panic!("{error}: {case}"));
    let ending = run(
        &unit,
        &inputs(&[
            ("__VERIFIER_nondet_int", &[3; 9]),
            ("__VERIFIER_nondet_uint", &[3]),
            ("unwritten", &[7]),
            ("the library's choice in isdigit", &[-2048]),
            ("the library's choice in strcmp", &[-9]),
        ]),
    );
    match ending {
        Ending::Finished => (ending, String::new()),
        Ending::Failed(span, _) | Ending::Discarded(span, _) => {
            (ending, text[span.start..span.end].to_owned())
        }
    }
}

/// Every assertion holds, nothing is undefined, and the run gets to the end.
fn all_finish(cases: &[&str]) {
    for case in cases {
        let (ending, place) = ending(case, &checking());
        assert_eq!(ending, Ending::Finished, "at `{place}` in {case}");
    }
}

#[test]
fn the_preprocessor_follows_the_standard() {
    all_finish(&[
        "#define CAT(a, b) a##b\n#define XCAT(a, b) CAT(a, b)\n#define ONE 1\nint ONE2 = 5; assert(CAT(ONE, 2) == 5 && XCAT(ONE, 2) == 12 && CAT(, 3) == 3);",
        "#define S(x) #x\nassert(sizeof S(a  +  \"b\") == 8);",
        "int f = 2;\n#define f(x) (f + x)\n#define g f\nassert(f(f(1)) == 5 && g(1) == 3 && f == 2);",
        "#define SUM(a, ...) (a, ##__VA_ARGS__)\nassert(SUM(1) == 1 && SUM(1, 2, 3) == 3);",
        "#if -1 < 0u || 0 && 1 / 0\n#error no\n#elif defined N && !defined(M) && 'a' == 97\nint x = 1;\n#else\nit's not C\n#endif\nassert(x);",
        "int x = 1; // a spliced comment \\\nx = 2;\nassert(x =\\\n= 1);",
        "#define NDEBUG\n#include <assert.h>\nassert(0);",
        "#include \"util.h\"\n#include \"./util.h\"\nint main() { assert(TWICE(N) == 6); }",
        "# 7 \"other.c\" 3\nassert(INT64_MAX == LLONG_MAX && SIZE_MAX == ULONG_MAX && UINT32_MAX + 1 == 0);",
    ]);
}

#[test]
fn declarations_mean_what_they_do_in_gcc() {
    all_finish(&[
        "typedef int small __attribute__((__mode__(__QI__))); small x = 200; assert(x == -56);",
        "enum e { A, B = 4, C }; enum e x = A; assert(C == 5 && x - 1 > 0);",
        "struct s { char c; long l; short h; }; assert(sizeof(struct s) == 24);",
        "int a[] = { 1, [4] = 5, 6 }; assert(sizeof a == 24 && a[1] == 0 && a[5] == 6);",
        "char s[] = \"a\\x42\" \"c\", t[2][3] = { \"ab\", \"xyz\" }; assert(strlen(s) == 3 && s[1] == 'B' && t[1][2] == 'z');",
        "struct { int k; struct { int x, y; }; } v = { .y = 2 }; assert(v.x == 0 && v.y == 2);",
        "int n = N; int a[n][n + 1]; n = 9; a[2][3] = 1; assert(sizeof a == 48 && sizeof a[0] == 16);",
        "int a[3], b[sizeof a / sizeof a[0]] = { 1 }; assert(b[2] == 0);",
        "int a[2][2] = { [1] = { 1, 2 }, [0] = { 0 }, { 3 } }; assert(a[1][0] == 3 && a[1][1] == 0);",
        "struct { struct inner { int x; }; int y; } v = { 1 }; assert(v.y == 1);",
        "int x = 1; { int x = 2; x++; } assert(x == 1);",
        "int g; int next() { static int n = 5; return n++ + g; } int main() { next(); g = 1; assert(next() == 7); }",
        "struct p { int x; double unused; }; int main() { struct p a = { 1 }, b = a; assert(b.x == 1); }",
        "assert(_Generic(N + 1L, int: 1, long: 2, default: 3) == 2 && ((int[]){ 4, 5 })[1] == 5);",
        "typedef int T; int main() { T T = 2; for (int i = 0; i < 2; i++) { T++; } assert(T == 4); }",
    ]);
}

#[test]
fn pointers_follow_their_array() {
    all_finish(&[
        "void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; } int main() { int x = 1, v[4] = { 0 }; swap(&x, v + N); assert(!x && v[3] == 1); }",
        "int *find(int *a, int n, int key) { while (n--) if (*a++ == key) return a - 1; return NULL; } int main() { int a[3] = { 1, 3 }; assert(find(a, 3, N) == &a[1] && !find(a, 3, 9)); }",
        "void make(int **out, int n) { *out = calloc(n, sizeof **out); } int main() { int *p; make(&p, N); assert(p[2] == 0); free(p); free(NULL); }",
        "int n = N, **m = malloc(n * sizeof *m); for (int i = 0; i < n; i++) { m[i] = malloc((i + 1) * sizeof(int)); m[i][i] = i; } assert(m[1][1] == 1 && m[2][2] == 2 && m[0] != m[1]);",
        "int *a = malloc(8), *b = malloc(4), *t = a; a[0] = 1; b[0] = 2; a = b; b = t; b[1] = 0; assert(*a == 2 && *b == 1);",
        "struct v { int *data; int n; }; void push(struct v *v, int x) { v->data[v->n++] = x; } int main() { struct v v = { malloc(8), 0 }; push(&v, 4); push(&v, N); assert(v.data[1] == 3); }",
        "int last(int n, int m, int a[n][m]) { return a[n - 1][m - 1]; } int main() { int a[2][3] = { [1][2] = 8 }, (*row)[3] = a + 1; assert(last(2, N, a) == 8 && (*row)[2] == 8); }",
        "int n = N, (*m)[n] = malloc(sizeof(int[2][n])); memset(m, 0, 2 * sizeof *m); assert(m[1][2] == 0);",
        "int m[2][2] = { 1, 2, 3, 4 }; memset(&m[0][0], 0, sizeof m); assert(m[1][1] == 0);",
        "int m[2][2][3] = { [1][1][2] = 4 }, *p = &m[0][0][0]; p[N * 3] = 5; assert(p[11] == 4 && m[1][1][0] == 5 && ((int *)m)[9] == 5);",
        "int n = N, m[n][n]; memset(m[0], 0, (n * n) * sizeof(int)); assert(m[2][2] == 0);",
        "int n = N, m[n][n]; memset(m, 0, n * n * sizeof(int)); assert(m[2][2] == 0);",
        "switch (N) { case 3: int x = 1; assert(x); default: } printf(__FILE__ \":%d\", __LINE__);",
        "int a[2] = { -1, -1 }; memset(a, 1, 5); assert(a[0] == 0x01010101 && a[1] == -255);",
        "int a[2] = { 1, 2 }; memset(a, 0, a[1] * sizeof *a); assert(a[1] == 0);",
        "printf(\"%s %d\\n\", N ? \"yes\" : \"no\", abs(-N)); puts(__func__); printf(\"100%%n\");",
        "char a[2] = \"ab\", b[] = \"c\"; printf(\"%.*s %*s\", 2, a, 4, b);",
        "int end(char *b) { return b[1] = 0; } int main() { char b[2] = \"ab\"; int w[1] = { 0 }; printf(\"%d %s %ls\", end(b), b, w); }",
        "long x = 0; __builtin_expect(1, x++); assert(x == 1);",
    ]);
}

#[test]
fn the_rows_of_a_matrix_adjoin() {
    all_finish(&[
        "int m[2][3] = { 1, 2, 3, 4, 5, 6 }, s = 0; for (int *p = &m[0][0]; p <= &m[1][2]; p++) s += *p; assert(s == 21);",
        "int n = N, m[n][n], *p = m[0]; assert(p + n == m[1] && &m[2][1] - p == 7 && m[1] != m[2]);",
        "int a[3]; assert(*(&a + 1) - a == 3);",
        "struct { int k, v; } t[4]; assert(&t[0].v < &t[N].v && !(&t[N].v <= &t[1].v) && &t[N].v >= &t[3].v);",
        "int m[3][2] = { 1, 2, 3, 4, 5, 6 }; memmove(m[0], m[1], 2 * sizeof m[0]); assert(m[0][0] == 3 && m[1][1] == 6);",
        "int m[3][2] = { 1, 2, 3, 4, 5, 6 }; memmove(m[N - 2], m[0], 2 * sizeof m[0]); assert(m[1][0] == 1 && m[2][1] == 4);",
        "int n = N, m[n][n]; memset(m[1], 0, 2 * n * sizeof(int)); memcpy(m[0], m[2], n * sizeof(int)); assert(m[0][2] == 0);",
        "struct { int a[2][2]; } x = { 1, 2, 3, 4 }, y = x; int *p = y.a[0]; assert(p[N] == 4);",
    ]);
}

#[test]
fn bytes_are_copied_between_widths_and_before_memory_has_a_type() {
    all_finish(&[
        "uint8_t b[5] = { 9, 1, 2, 3, 255 }; int x; memcpy(&x, b + 1, 4); assert(x == (int)0xff030201);",
        "short h[2] = { -2, 0x1234 }; char b[4] = { 7, 7, 7, 7 }; memcpy(b, h, N); assert(b[0] == -2 && b[1] == -1 && b[2] == 0x34 && b[3] == 7);",
        "char s[4]; __builtin___memcpy_chk(s, \"abc\", 4, __builtin_object_size(s, 0)); assert(s[2] == 'c' && !*\"\");",
        "int *p = malloc(2 * N); memset(p, 1, 2 * N); int q[2] = { 0 }; memcpy(q, p, 2 * N); assert(q[0] == 0x01010101 && q[1] == 0x0101);",
        "for (int i = 0; i < 2; i++) { int *p = calloc(7, 1); char b[7] = \"abcdef\"; memcpy(p, b, 5); memcpy(b, p, 7); assert(b[4] == 'e' && !b[5]); free(p); }",
        "void *zeroed(size_t n) { void *p = malloc(n); memset(p, 0, n); return p; } int main() { int *a = zeroed(4 * N); assert(a[2] == 0); }",
    ]);
}

#[test]
fn a_pointer_may_be_reused_for_another_array() {
    all_finish(&[
        "int a[2] = { 1, 2 }, b[1][2] = { 3, 4 }, *p, s = 0; for (p = a; p < a + 2; p++) s += *p; for (p = b[0]; p < b[0] + 2; p++) s += *p; assert(s == 10);",
        "int x = 0, y = 0, *p; for (int i = 0; i < N; i++) { p = &x; ++*p; p = &y; *p += 2; } assert(x == 3 && y == 6);",
        "int *p = malloc(8); p[1] = 5; free(p); p = calloc(N, sizeof *p); assert(p[1] == 0);",
    ]);
}

#[test]
fn values_are_taken_before_later_effects() {
    all_finish(&[
        "int g; int f(int x) { g = 9; return x; } int main() { g = N; assert(f(g) == 3); }",
        "int f(int x) { x++; return x; } int main() { int y = N; assert(f(y) == 4 && y == 3); }",
        "int a[2] = { 0, 5 }; assert((a[a[0]] = 1) == 1);",
        "struct s { int next, v; } t[2] = { { 1, 7 }, { 0, 8 } }, s = { 0 }; s = t[s.next]; assert(s.v == 7);",
        "struct p { int x, y; }; struct p flip(struct p p) { return (struct p){ p.y, p.x }; } int main() { struct p a = { 1, N }; a = flip(a); assert(a.x == 3 && flip(a).x == 1); }",
        "int f(int n) { goto in; while (n < 9) { n += 2; in: n++; } return n; } int main() { assert(f(N) == 10); }",
        "int n = 0; again: if (++n < N) goto again; goto out; n = 0; out: assert(n == 3);",
        "int i = N, j = i++ ?: 9; i - 4 ?: i++; assert(j == 3 && i == 5 && (i - 5 ?: 7) == 7);",
        "int *p; unsigned make(unsigned n) { p = calloc(n, 4); return n; } int main() { unsigned n = make(__VERIFIER_nondet_uint()); assert(p[2] == 0 && n == 3); }",
        "assert(({ int t = N; t * t; }) == 9);",
    ]);
}

#[test]
fn strings_are_measured_copied_and_compared() {
    all_finish(&[
        r#"char s[2] = "ab"; assert(strnlen(s, 2) == 2 && strnlen("a", N) == 1);"#,
        r#"char s[5] = "wxyz"; assert(strcpy(s, "ab") == s && s[1] == 'b' && !s[2] && s[3] == 'z');"#,
        r#"char s[5] = "wxyz"; strncpy(s, "a", N); assert(s[0] == 'a' && !s[1] && !s[2] && s[3]);"#,
        r#"char s[5] = "wxyz", t[3] = "abc"; strncpy(s, t, N); assert(!strcmp(s, "abcz"));"#,
        r#"char *s = strcpy(malloc(5), "ab"); assert(!strcmp(strcat(s, "cd"), "abcd"));"#,
        r#"char s[8] = { 3, 1 }; strcpy(s + s[0], s); s[0] = 0; strcpy(s + s[0], s + 3); assert(s[1] == 1);"#,
        r#"assert(strcmp("a", "ab") < 0 && strcmp("\xff", "a") > 0 && strcmp("", "") == 0);"#,
        r#"assert(!strncmp("abcd", "abce", N) && strncmp("ab", "b", N) < 0 && !strncmp("a", "a", 9));"#,
        r#"unsigned char u[] = { 255, 0, 1 }; assert(!strcmp((char *)u, "\xff") && memcmp(u, "\xff\0\2", N) < 0);"#,
        "int a[] = { 1, 256 }, b[] = { 1, 1 }; assert(memcmp(a, b, sizeof a) < 0 && !memcmp(a, b, 4) && !memcmp(a, b, 0));",
        "short a = -1; unsigned short b = 65535; assert(!memcmp(&a, &b, 2));",
        r#"int i = 0; fprintf(stderr, "%d", i++); putchar(i++); fputs("", stdout); fflush(NULL); perror(""); assert(i == 2);"#,
    ]);
}

#[test]
fn a_result_is_no_more_specific_than_the_standard_says() {
    all_finish(&[
        "assert(isdigit('0' + N) == -2048);",
        "assert(isdigit('0' + N) < 0);",
        "int digit = isdigit(N); assert(digit == 0);",
        r#"assert(strcmp("a", "b") == -9);"#,
        r#"int order = strcmp("b", "a"); assert(order > 0);"#,
        r#"int order = strcmp("a", "a"); assert(order == 0);"#,
    ]);
}

#[test]
fn characters_are_those_of_ascii() {
    type Class = fn(&u8) -> bool;
    let classes: [(&str, Class); 12] = [
        ("isalnum", u8::is_ascii_alphanumeric),
        ("isalpha", u8::is_ascii_alphabetic),
        ("isblank", |c| b" \t".contains(c)),
        ("iscntrl", u8::is_ascii_control),
        ("isdigit", u8::is_ascii_digit),
        ("isgraph", u8::is_ascii_graphic),
        ("islower", u8::is_ascii_lowercase),
        ("isprint", |c| c.is_ascii_graphic() || *c == b' '),
        ("ispunct", u8::is_ascii_punctuation),
        ("isspace", |c| c.is_ascii_whitespace() || *c == 0x0b),
        ("isupper", u8::is_ascii_uppercase),
        ("isxdigit", u8::is_ascii_hexdigit),
    ];
    let agrees = |function: &str, wanted: &dyn Fn(u8) -> u8, at_end: i32| {
        let table: Vec<u8> = (0..=255).map(wanted).collect();
        let table = format!("{table:?}").replace('[', "{").replace(']', "}");
        all_finish(&[&format!(
            "int wanted[] = {table}; assert({function}(EOF) == {at_end});
            for (int c = 0; c < 256; c++) assert({function}(c) == wanted[c]);"
        )]);
    };
    for (name, class) in classes {
        agrees(&format!("!!{name}"), &|c| class(&c).into(), 0);
    }
    agrees("tolower", &|c| c.to_ascii_lowercase(), -1);
    agrees("toupper", &|c| c.to_ascii_uppercase(), -1);
}

#[test]
fn undefined_behaviour_ends_the_run_or_fails_if_it_is_checked() {
    use Check::{Bounds, Overflow};
    for (case, kind, place) in [
        ("int a[3]; a[N] = 1;", Bounds, "a[N] = 1"),
        ("int m[3][3] = { 0 }; return m[0][N];", Bounds, "m[0][N]"),
        ("int x, *p = &x; p[N - 2] = 1;", Bounds, "p[N - 2] = 1"),
        ("int x, *p = N == 3 ? NULL : &x; *p = 1;", Bounds, "*p = 1"),
        ("int *p = malloc(11); p[2] = 1;", Bounds, "p[2] = 1"),
        (
            "int *p = malloc(6); memset(p, 0, 7);",
            Bounds,
            "memset(p, 0, 7)",
        ),
        (
            "char *p = 0; for (int i = 0; i < 2; i++) { if (p) p[0] = 1; p = \"abc\"; }",
            Bounds,
            "p[0] = 1",
        ),
        (
            "struct { int a, b; } x; memset(&x.b, 0, 8);",
            Bounds,
            "memset(&x.b, 0, 8)",
        ),
        ("char *s = \"abc\"; s[0] = 1;", Bounds, "s[0] = 1"),
        (
            "int *p = malloc(4); for (int i = 0; i < N; i++) { *p = i; free(p); }",
            Bounds,
            "*p = i",
        ),
        ("int *p = malloc(4); free(p); free(p);", Bounds, "free(p)"),
        ("double a[2]; memset(a, 0, 24);", Bounds, "memset(a, 0, 24)"),
        (
            "double a[2], b[3]; memcpy(a, b, 24);",
            Bounds,
            "memcpy(a, b, 24)",
        ),
        (
            "int m[2][2]; memset(m[1], 0, 12);",
            Bounds,
            "memset(m[1], 0, 12)",
        ),
        ("int a[N - 3];", Bounds, "N - 3"),
        ("char s[2] = \"ab\"; strlen(s);", Bounds, "strlen(s)"),
        (
            "int a[4] = { 0 }; memcpy(a + 1, a, 8);",
            Bounds,
            "memcpy(a + 1, a, 8)",
        ),
        ("char c = -N; isalpha(c);", Bounds, "isalpha(c)"),
        ("toupper(253 + N);", Bounds, "toupper(253 + N)"),
        (
            r#"char s[3]; strcpy(s, "abc");"#,
            Bounds,
            r#"strcpy(s, "abc")"#,
        ),
        (
            r#"char s[2][3]; strcpy(s[0], "abc");"#,
            Bounds,
            r#"strcpy(s[0], "abc")"#,
        ),
        (
            r#"char s[4] = "ab"; strcat(s, "cd");"#,
            Bounds,
            r#"strcat(s, "cd")"#,
        ),
        (
            r#"char s[2]; strncpy(s, "", N);"#,
            Bounds,
            r#"strncpy(s, "", N)"#,
        ),
        (
            r#"char s[8] = "ab"; strcpy(s + 2, s);"#,
            Bounds,
            "strcpy(s + 2, s)",
        ),
        (r#"strcpy(NULL, "");"#, Bounds, r#"strcpy(NULL, "")"#),
        (
            r#"char s[2] = "ab"; strcmp(s, "ab");"#,
            Bounds,
            r#"strcmp(s, "ab")"#,
        ),
        (
            r#"memcmp("a", "bcd", N);"#,
            Bounds,
            r#"memcmp("a", "bcd", N)"#,
        ),
        ("int x = INT_MAX - 2 + N;", Overflow, "INT_MAX - 2 + N"),
        ("int x = INT_MIN % (2 - N);", Overflow, "INT_MIN % (2 - N)"),
        ("unsigned x = 1u << 29 + N;", Overflow, "1u << 29 + N"),
        ("int x = 1 / (N - 3) * 0;", Overflow, "1 / (N - 3)"),
    ] {
        let (checked, at) = ending(case, &checking());
        assert!(
            matches!(checked, Ending::Failed(_, it) if it == kind),
            "{checked:?}: {case}"
        );
        assert_eq!(at, place);
        let (assumed, _) = ending(case, &Options::default());
        assert!(
            matches!(assumed, Ending::Discarded(_, it) if it == kind),
            "{assumed:?}: {case}"
        );
    }
}

#[test]
fn a_string_that_is_printed_must_be_whole_where_bounds_are_checked() {
    for case in [
        "char a[2] = \"ab\"; printf(\"%d %s\", 1, a);",
        "char *p = calloc(2, 1); free(p); puts(p);",
    ] {
        let found = ending(case, &checking()).0;
        assert!(matches!(found, Ending::Failed(_, Check::Bounds)), "{case}");
    }
}

#[test]
fn a_failure_is_placed_where_the_user_wrote_it() {
    for (case, place) in [
        ("assert(N != 3);", "assert(N != 3)"),
        (
            "int unwritten; assert(unwritten != 7);",
            "assert(unwritten != 7)",
        ),
        (
            "goto past; int unwritten = 1; past: assert(unwritten != 7);",
            "assert(unwritten != 7)",
        ),
        (
            "void reach_error() {} void check(int c) { if (!c) { ERROR: reach_error(); abort(); } } int main() { check(N < 3); }",
            "check(N < 3)",
        ),
    ] {
        let (ending, at) = ending(case, &Options::default());
        assert!(
            matches!(ending, Ending::Failed(_, Check::Written)),
            "{ending:?}: {case}"
        );
        assert_eq!(at, place);
    }
}

#[test]
fn the_data_model_sets_the_width_of_long() {
    let case = "struct s { char c; long long l; }; assert(sizeof(struct s) == 12 && LONG_MAX == INT_MAX && -1L > 1u);";
    let ilp32 = Options {
        data_model: DataModel::Ilp32,
        ..checking()
    };
    assert_eq!(ending(case, &ilp32).0, Ending::Finished);
    assert!(matches!(ending(case, &checking()).0, Ending::Failed(..)));
}

#[test]
fn the_output_has_no_needless_guard_or_variable() {
    let text = "void check(int holds) { if (!holds) reach_error(); }
        void f(int n, unsigned char a[n]) { int limit = 9, *p = malloc(sizeof *p); for (int i = 0; i < n; i++) check(a[i] + 1 > limit && \"low\"); }";
    let options = Options {
        function: Some("f".to_owned()),
        ..Options::default()
    };
    let program = read(text, &options).unwrap().program;
    let names: Vec<_> = program
        .variables
        .iter()
        .map(|variable| &variable.name)
        .collect();
    assert_eq!(names, ["n", "i"]);
    assert_eq!(program.arrays.len(), 1, "{program}");
    assert!(
        program
            .to_string()
            .contains("i < n\n  assert a[i] + 1 > 9\n"),
        "{program}"
    );
}
