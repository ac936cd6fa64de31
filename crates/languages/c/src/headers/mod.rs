//! The standard headers, as far as programs that can be verified need them.
//!
//! They hold types and macros only. A library function is known by its name when it is called.

use crate::options::DataModel;

/// The macros that are defined before the first line.
pub fn predefined(model: DataModel) -> String {
    let widths = match model {
        DataModel::Lp64 => include_str!("lp64.h"),
        DataModel::Ilp32 => include_str!("ilp32.h"),
    };
    [widths, include_str!("predefined.h")].concat()
}

/// Whether `name` is a function of these headers that has no meaning here. It only words an error.
pub fn is_unread(name: &str) -> bool {
    let mut names = include_str!("unread.txt").split_whitespace();
    names.any(|unread| unread == name)
}

pub fn standard(name: &str) -> Option<&'static str> {
    Some(match name {
        "assert.h" => include_str!("assert.h"),
        "limits.h" => include_str!("limits.h"),
        "stdbool.h" => "#define bool _Bool\n#define true 1\n#define false 0",
        "stddef.h" | "string.h" | "strings.h" | "memory.h" | "alloca.h" | "malloc.h"
        | "locale.h" | "wchar.h" | "uchar.h" => include_str!("stddef.h"),
        "stdint.h" => include_str!("stdint.h"),
        "inttypes.h" => include_str!("inttypes.h"),
        "stdio.h" => include_str!("stdio.h"),
        "stdlib.h" => include_str!("stdlib.h"),
        "iso646.h" => include_str!("iso646.h"),
        "errno.h" => include_str!("errno.h"),
        "sys/types.h" | "sys/stat.h" | "sys/time.h" | "fcntl.h" | "unistd.h" | "time.h" => {
            include_str!("types.h")
        }
        "pthread.h" | "threads.h" | "stdatomic.h" => include_str!("threads.h"),
        "stdarg.h" => "typedef __builtin_va_list va_list;\n#define va_arg __builtin_va_arg",
        "stdalign.h" => "#define alignas _Alignas\n#define alignof _Alignof",
        "stdnoreturn.h" => "#define noreturn _Noreturn",
        "setjmp.h" => "typedef struct __jmp_buf jmp_buf;",
        "signal.h" => "typedef int sig_atomic_t;",
        "complex.h" => "#define complex _Complex",
        "ctype.h" | "fenv.h" | "float.h" | "math.h" | "tgmath.h" | "wctype.h" => "",
        _ => return None,
    })
}
