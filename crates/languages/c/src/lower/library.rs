//! The functions that need no body: inputs, assumptions, and a part of the standard library.

use dataword_ir::{Action, Comparison, Operator, Test};
use lang_c::ast::Expression;
use lang_c::span::Node;

use super::characters::class;
use super::leaves::Contents;
use super::state::{Lowering, Result};
use super::value::{Address, Needed, Value};
use crate::headers::is_unread;
use crate::options::DataModel;
use crate::term::Term;
use crate::types::{Integer, Rank, Type};

/// How the name of every input function starts.
pub const INPUT_PREFIX: &str = "__VERIFIER_nondet_";

/// The type of an input function that is not declared, by the end of its name.
pub fn input_type(name: &str, model: DataModel) -> Option<Integer> {
    let (rank, signed) = match name.strip_prefix(INPUT_PREFIX)? {
        "bool" | "_Bool" => (Rank::Bool, false),
        "char" => (Rank::PlainChar, true),
        "uchar" | "u8" => (Rank::Char, false),
        "short" => (Rank::Short, true),
        "ushort" | "u16" => (Rank::Short, false),
        "int" => (Rank::Int, true),
        "uint" | "unsigned" | "u32" => (Rank::Int, false),
        "long" => (Rank::Long, true),
        "ulong" => (Rank::Long, false),
        "longlong" => (Rank::LongLong, true),
        "ulonglong" | "u64" => (Rank::LongLong, false),
        "size_t" => return Some(Integer::size(model)),
        _ => return None,
    };
    Some(Integer::new(rank, signed, model))
}

impl<'a> Lowering<'a> {
    /// A call of a function that has no body, and the `declared` type of its result.
    pub fn library(
        &mut self,
        name: &str,
        arguments: &'a [Node<Expression>],
        declared: Option<Type>,
        needed: Needed,
    ) -> Result<Value> {
        if name.starts_with(INPUT_PREFIX) {
            arguments
                .iter()
                .try_for_each(|argument| self.effect(argument))?;
            return self.input(name, declared);
        }
        let model = self.options.data_model;
        let size_type = self.size_type();
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        if let (Some(class), [character]) = (class(plain), arguments) {
            let truth = Term::of_test(self.is_in_class(character, class)?);
            return Ok(Value::int(match needed {
                Needed::Nothing | Needed::Truth => truth,
                Needed::Sign | Needed::Value => {
                    let any = self.unspecified(plain);
                    let not_zero = Term::select(any.truth(), any, Term::constant(1));
                    Term::select(truth.truth(), not_zero, Term::constant(0))
                }
            }));
        }
        match (plain, arguments) {
            ("assert", [condition]) => self.test(condition).map(|test| self.assert(test))?,
            ("__VERIFIER_assume", [condition]) => self.test(condition).map(|t| self.assume(t))?,
            ("abort", []) | ("exit" | "_Exit", [_]) => {
                arguments
                    .iter()
                    .try_for_each(|status| self.effect(status))?;
                self.assume(Test::Constant(false));
            }
            (
                "printf" | "fprintf" | "puts" | "fputs" | "putchar" | "putc" | "fputc" | "fflush",
                _,
            ) if needed != Needed::Nothing => {
                return self.refuse(&format!("using the result of `{name}`"));
            }
            ("printf", [_, ..]) => self.print_formatted(arguments, 0)?,
            ("fprintf", [_, _, ..]) => self.print_formatted(arguments, 1)?,
            ("puts", [_]) | ("fputs", [_, _]) => self.print(arguments, &[0])?,
            ("putchar" | "fflush" | "perror", [_]) | ("putc" | "fputc", [_, _]) => {
                self.print(arguments, &[])?;
            }
            ("tolower" | "toupper", [character]) => {
                return self
                    .change_case(character, plain == "toupper")
                    .map(Value::int);
            }
            ("expect", [value, hint]) if name.starts_with('_') => {
                self.effect(hint)?;
                let (value, ty) = (self.value(value)?, Integer::new(Rank::Long, true, model));
                return self.convert(value, &Type::Integer(ty));
            }
            ("abs", [value]) => return self.absolute(value, Integer::INT),
            ("labs", [value]) => {
                return self.absolute(value, Integer::new(Rank::Long, true, model));
            }
            ("llabs", [value]) => return self.absolute(value, Integer::LONG_LONG),
            ("malloc", [bytes]) => {
                let bytes = self.integer(bytes)?.0.converted(size_type);
                return self.allocate(bytes, Contents::Any).map(Value::Pointer);
            }
            ("calloc", [_, _]) => {
                let values = self.arguments(arguments)?;
                let count = self.integer_argument(&values[0], size_type)?;
                let size = self.integer_argument(&values[1], size_type)?;
                // The call succeeds, so the size fits.
                let bytes = count.apply(Operator::Multiply, size);
                self.assume(bytes.within(0, size_type.max()));
                let bytes = bytes.narrowed(size_type.min(), size_type.max());
                return self.allocate(bytes, Contents::Zero).map(Value::Pointer);
            }
            ("free", [pointer]) => {
                let pointer = self.value(pointer)?;
                self.pointer_argument(&pointer)
                    .and_then(|pointer| self.free(&pointer))?;
            }
            ("strlen", [_]) | ("strnlen", [_, _]) => return self.measure_string(arguments),
            ("strcpy" | "strcat", [_, _]) | ("strncpy", [_, _, _]) => {
                return self.copy_string(arguments, plain == "strcat");
            }
            ("strcmp", [_, _]) | ("strncmp", [_, _, _]) => {
                let sign = self.compare_strings(arguments)?;
                return Ok(self.with_sign(plain, sign, needed));
            }
            ("memcmp", [_, _, _]) => {
                let sign = self.compare_blocks(arguments)?;
                return Ok(self.with_sign(plain, sign, needed));
            }
            (name @ ("memset" | "memcpy" | "memmove"), [_, _, _]) => {
                return self.block_function(name, arguments);
            }
            // Fortified headers add the size of the target, which the bounds guards know already.
            (name @ ("__memset_chk" | "__memcpy_chk" | "__memmove_chk"), [given @ .., _])
                if given.len() == 3 =>
            {
                let name = name.trim_start_matches('_').trim_end_matches("_chk");
                return self.block_function(name, given);
            }
            _ if name.starts_with("pthread_") || name.starts_with("thrd_") => {
                return self.refuse(&format!("the use of threads, as in `{name}`,"));
            }
            _ if is_unread(plain) => {
                return self.refuse(&format!("the standard function `{plain}`"));
            }
            _ => {
                let error =
                    self.diagnostic(format!("`{name}` has no body, so its effect is unknown"));
                return Err(error.with_help("define it in this file or in an included header"));
            }
        }
        Ok(Value::Void)
    }

    fn input(&mut self, name: &str, declared: Option<Type>) -> Result<Value> {
        let by_name = || input_type(name, self.options.data_model).map(Type::Integer);
        let ty = match declared.or_else(by_name) {
            Some(Type::Integer(ty)) => ty,
            Some(Type::Unsupported { construct, .. }) => return self.refuse(&construct),
            Some(_) => return self.refuse("an input that is not an integer"),
            None => return self.error(format!("`{name}` is not declared")),
        };
        Ok(Value::Integer(self.any_value(name.to_owned(), ty), ty))
    }

    fn any_value(&mut self, source: String, ty: Integer) -> Term {
        let (variable, term) = self.temporary("input", ty.min(), ty.max());
        self.emit(Action::Input { variable, source });
        term
    }

    /// Any `int`, for the part of a result that the standard leaves to the library.
    fn unspecified(&mut self, function: &str) -> Term {
        self.any_value(format!("the library's choice in {function}"), Integer::INT)
    }

    /// Any `int` that has this `sign`, which is -1, 0 or 1.
    fn with_sign(&mut self, function: &str, mut sign: Term, needed: Needed) -> Value {
        if needed != Needed::Value {
            return Value::int(sign);
        }
        self.save(&mut sign);
        let (any, zero) = (self.unspecified(function), Term::constant(0));
        let agree = [Comparison::Less, Comparison::Greater]
            .map(|side| Test::all([&any, &sign].map(|it| it.compare(side, &zero))));
        Value::int(Term::select(Test::any(agree), any, sign))
    }

    fn absolute(&mut self, argument: &'a Node<Expression>, ty: Integer) -> Result<Value> {
        let value = self.integer(argument)?.0.converted(ty);
        let zero = Term::constant(0);
        let negative = value.compare(Comparison::Less, &zero);
        let exact = Term::select(
            negative,
            zero.apply(Operator::Subtract, value.clone()),
            value,
        );
        Ok(Value::Integer(self.result(exact, ty), ty))
    }

    pub fn integer_argument(&self, value: &Value, ty: Integer) -> Result<Term> {
        match value {
            Value::Integer(term, _) => Ok(term.clone().converted(ty)),
            _ => self.error("expected an integer as the argument"),
        }
    }

    /// A `void *` argument, with the type of what it really points to.
    pub fn pointer_argument(&self, value: &Value) -> Result<Address> {
        match value {
            Value::Pointer(pointer) => Ok(self.really(pointer.clone())),
            Value::Integer(term, _) if term.is(0) => Ok(Address::null(Type::Void)),
            _ => self.error("expected a pointer as the argument"),
        }
    }
}
