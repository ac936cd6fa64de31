//! What is not read gets an error with its line, and only if a run can reach it.

use dataword_c::Options;

use crate::support::read;

/// Checks that the error is on the line marked `//!`, and says `wanted`.
fn refused(text: &str, options: &Options, wanted: &str) {
    let Err(error) = read(text, options) else {
        panic!("read: {text}");
    };
    let message = format!("{error} {}", error.help.as_deref().unwrap_or_default());
    assert!(message.contains(wanted), "`{message}` for {text}");
    let marked = text.lines().position(|line| line.contains("//!"));
    assert_eq!(error.span.line(text), marked.unwrap_or(0) + 1, "{message}");
}

#[test]
fn a_construct_is_refused_only_where_a_run_reaches_it() {
    for (before, statement, wanted) in [
        ("", "double d = 1;", "floating point"),
        ("float f;", "int i = f;", "floating point"),
        ("union u { int i; } u;", "u.i = 1;", "a union"),
        ("int (*p)();", "p();", "function pointer"),
        (
            "struct n { struct n *next; } n;",
            "n.next = 0;",
            "a linked structure",
        ),
        ("struct b { int x : 3; } b;", "b.x = 9;", "a bit-field"),
        (
            "struct __attribute__((packed)) s { char c; int i; };",
            "int n = sizeof(struct s);",
            "`packed`",
        ),
        (
            "#include <pthread.h>",
            "pthread_t t; pthread_join(t, 0);",
            "threads",
        ),
        (
            "void scramble(int);",
            "scramble(1);",
            "`scramble` has no body",
        ),
        (
            "int a[2], b[2];",
            "int *p[] = { a, b };",
            "both `a` and `b`",
        ),
        (
            "int a, b, *p;",
            "p = &a; if (__VERIFIER_nondet_int()) p = &b; *p = 1;",
            "both `a` and `b`",
        ),
        (
            "int a, b, *p;",
            "p = &a; while (*p < 5) { ++*p; p = &b; }",
            "both `a` and `b`",
        ),
        (
            "int a, b, *p;",
            "p = &a; if (__VERIFIER_nondet_int()) goto on; p = &b; on: *p = 1;",
            "both `a` and `b`",
        ),
        (
            "int a, b, *p = &a;",
            "while (++*p < 5) p = &b;",
            "both `a` and `b`",
        ),
        (
            "",
            "char *p[] = { \"a\", \"b\" };",
            "more than one `string literal`",
        ),
        ("", "memset(malloc(4), 0, 4);", "never gets a type"),
        (
            "int n = 2;",
            "n = sizeof *(int (*)[n++])0;",
            "variable length inside `sizeof`",
        ),
        (
            "struct { int a, b; } x;",
            "memset(&x.a, 0, 8);",
            "past a member",
        ),
        ("long n;", "printf(\"%d%ln\", 1, &n);", "`%n`"),
        ("long n;", "fprintf(stderr, \"%ln\", &n);", "`%n`"),
        ("", "int c = putchar(1);", "the result of `putchar`"),
        ("", "void *log = stderr;", "`stderr` as a value"),
        (
            "char *p;",
            "p = realloc(p, 9);",
            "the standard function `realloc` is not",
        ),
        (
            "struct s { char c; int i; } a, b;",
            "memcmp(&a, &b, 8);",
            "anything but integers",
        ),
        ("int a[2], b[2];", "memcmp(a, b, 7);", "whole cells"),
        ("int a = 7; int f(a) { return a; }", "f(1);", "old-style"),
        ("int a[2];", "char *p = (char *)a;", "another type"),
        ("int a[2];", "long x = (long)a;", "a pointer to an integer"),
        (
            "int *f() { int x = 1; return &x; }",
            "int y = *f();",
            "`x` outside its scope",
        ),
        ("", "__asm__(\"nop\");", "inline assembly"),
        ("", "unsigned __int128 x = 1;", "128-bit"),
        ("", "goto nowhere;", "label"),
        ("int count;", "cuont = 1;", "did you mean `count`"),
    ] {
        let text = |condition| {
            format!("{before}\nint main() {{ if ({condition}) {{\n{statement} //!\n}} }}")
        };
        refused(
            &text("__VERIFIER_nondet_int()"),
            &Options::default(),
            wanted,
        );
        assert!(read(&text("0"), &Options::default()).is_ok(), "{statement}");
    }
}

#[test]
fn mistakes_in_the_file_are_named() {
    for (text, wanted) in [
        (
            "int f(int n) {\nreturn n ? f(n - 1) : 0; //!\n}\nint main() { f(3); }",
            "recursion",
        ),
        (
            "int main() { int x = 1\nreturn x; //!\n}",
            "syntax error at `return`",
        ),
        ("\nint main() { //!", "the file ends"),
        ("\n/* open //!", "comment never ends"),
        ("\n#if 1 //!\n", "no `#endif`"),
        ("\n#error stop //!", "#error stop"),
        (
            "\n#include <windows.h> //!",
            "cannot find the header <windows.h>",
        ),
        (
            "#include \"util.h\" //!\nint main() { half(1); }",
            "util.h:3: floating point",
        ),
        (
            "#define F(a, b) a\nint x = F(1); //!",
            "takes 2 arguments, not 1",
        ),
        ("void f() {}\nvoid f() {} //!", "defined twice"),
        ("void sort() {}", "--function: sort"),
    ] {
        refused(text, &Options::default(), wanted);
    }
}

#[test]
fn the_start_at_a_function_needs_every_length() {
    let text = "int *cursor;\nvoid f(int *a, int n) { //!\n}\nint g() { return *cursor; }";
    let options = |function: &str, lengths: &[(&str, &str)]| Options {
        function: Some(function.to_owned()),
        lengths: lengths
            .iter()
            .map(|(a, n)| (a.to_string(), n.to_string()))
            .collect(),
        ..Options::default()
    };
    refused(text, &options("f", &[]), "--length a=");
    refused(text, &options("f", &[("n", "a")]), "no pointer parameter");
    refused(text, &options("f", &[("a", "m")]), "no integer parameter");
    assert!(read(text, &options("f", &[("a", "n")])).is_ok());
    assert!(
        read(text, &options("g", &[]))
            .unwrap_err()
            .message
            .contains("may point anywhere")
    );
}

#[test]
fn deep_or_exploding_input_is_an_error() {
    let main = |body: String| format!("int x; int main() {{ {body} }}");
    let doubling = |first: &str, next: fn(usize, usize) -> String| {
        (1..40).fold(first.to_owned(), |text, level| {
            text + &next(level, level - 1)
        })
    };
    let zeros = format!("void f0() {{ char s[] = \"{}\"; }}", "\\0".repeat(2000));
    let calls = doubling(&zeros, |n, m| format!("void f{n}() {{ f{m}(); f{m}(); }}"));
    let macros = doubling(&format!("#define M0 {}\n", "x".repeat(16_000)), |n, m| {
        format!("#define M{n} M{m} M{m}\n")
    });
    for (text, wanted) in [
        (
            main(format!("{}x{};", "(".repeat(9000), ")".repeat(9000))),
            "nests more than",
        ),
        (
            main(format!("x{};", " + x".repeat(9000))),
            "nests more than",
        ),
        (main("if (x) ; else ".repeat(9000) + ";"), "nests more than"),
        (
            main(format!("{}1{};", "sizeof(int[".repeat(40), "])".repeat(40))),
            "nests more than",
        ),
        (main("-- ".repeat(40) + "= 1;"), "before one operand"),
        (main("++ * (int *) ".repeat(40) + ";"), "before one operand"),
        (main("while (x++) ".repeat(300) + ";"), "nest more than"),
        (
            calls + &main("f39();".to_owned()),
            "too large: the limit is 4000000",
        ),
        (
            format!("#if {}1\n#endif", "!".repeat(65)),
            "nests more than 64",
        ),
        (macros + "M39", "tokens"),
    ] {
        let error = read(&text, &Options::default()).unwrap_err();
        assert!(error.message.contains(wanted), "{error}");
    }
    for body in [
        format!("int *p = &x; x = 0{};", " && (*p)++".repeat(20)),
        format!("{}x{};", "(".repeat(200), ")".repeat(200)),
        format!("{}x;", "x = ".repeat(1900)),
        format!("{}{}", "{".repeat(1900), "}".repeat(1900)),
    ] {
        assert!(read(&main(body), &Options::default()).is_ok());
    }
}
