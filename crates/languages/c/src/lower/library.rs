//! The functions that need no body: inputs, assumptions, and a part of the standard library.

use dataword_ir::{Action, Comparison, Expr, Int, Operator, Test};
use lang_c::ast::Expression;
use lang_c::span::Node;

use super::leaves::Contents;
use super::state::{Lowering, Result};
use super::value::{Address, Value};
use crate::literal;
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
        used: bool,
    ) -> Result<Value> {
        if name.starts_with(INPUT_PREFIX) {
            arguments
                .iter()
                .try_for_each(|argument| self.effect(argument))?;
            return self.input(name, declared);
        }
        let model = self.options.data_model;
        let size_type = self.size_type();
        match (name.strip_prefix("__builtin_").unwrap_or(name), arguments) {
            ("assert", [condition]) => self.test(condition).map(|test| self.assert(test))?,
            ("__VERIFIER_assume", [condition]) => self.test(condition).map(|t| self.assume(t))?,
            ("abort", []) | ("exit" | "_Exit", [_]) => {
                arguments
                    .iter()
                    .try_for_each(|status| self.effect(status))?;
                self.assume(Test::Constant(false));
            }
            ("printf" | "puts", [_, ..]) => self.print(name, arguments, used)?,
            ("expect", [value, _]) if name.starts_with('_') => {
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
            ("strlen", [text]) => {
                let text = self.value(text)?;
                let text = self.pointer_argument(&text)?;
                return Ok(Value::Integer(self.string_length(text)?, size_type));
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
        let (variable, term) = self.temporary("input", ty.min(), ty.max());
        let source = name.to_owned();
        self.emit(Action::Input { variable, source });
        Ok(Value::Integer(term, ty))
    }

    fn print(&mut self, name: &str, arguments: &'a [Node<Expression>], used: bool) -> Result<()> {
        if used {
            return self.refuse(&format!("using the result of `{name}`"));
        }
        if let Expression::StringLiteral(format) = &arguments[0].node
            && literal::string(&format.node).is_ok_and(|text| stores_count(&text))
            && name.ends_with("printf")
        {
            return self.refuse("the conversion `%n`");
        }
        arguments
            .iter()
            .rev()
            .try_for_each(|argument| self.effect(argument))
    }

    fn string_length(&mut self, text: Address) -> Result<Term> {
        if text.target.is_some() && !matches!(text.ty, Type::Integer(Integer { bits: 8, .. })) {
            return self.refuse("`strlen` of anything but characters");
        }
        let (counter, length) = self.temporary("strlen", Int::ZERO, self.size_type().max());
        let cell = text.moved(length.clone());
        self.emit(Action::Assign(counter, Expr::constant(0)));
        let goes_on = self.load_integer(&cell)?.truth();
        let (body, _) = self.repeated(|this| {
            // The cell is inside an array, so its index is not the largest `size_t`.
            let next = length.clone().plus(1);
            this.assume(next.within(1, length.high.clone()));
            this.emit(Action::Assign(counter, next.expr));
            this.load_integer(&cell)
        })?;
        let label = self.label();
        self.emit_loop(label, goes_on, body.statements);
        Ok(length)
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

/// Whether a format has the conversion `%n`, which writes to its argument.
fn stores_count(format: &[u8]) -> bool {
    let mut bytes = format.iter();
    while bytes.any(|&byte| byte == b'%') {
        if bytes.find(|byte| !b"0123456789$-+ #'.*hljztL".contains(byte)) == Some(&b'n') {
            return true;
        }
    }
    false
}
