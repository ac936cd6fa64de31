//! Any bytes as a `.dw` file: what parses must print as a text that parses to the same model.

#![no_main]

use std::time::Duration;

use dataword::{Model, ModelKind, Options};
use dataword_automata::Automaton;
use dataword_automata::machine::Machine;
use dataword_logic::Sentences;
use dataword_programs::Program;
use dataword_properties::Properties;

/// A `Model` displays as the text that it was read from, so the printers are called directly.
macro_rules! assert_reads_back {
    ($kind:ty, $text:expr) => {{
        let (parsed, _) = <$kind>::parse($text).expect("it parsed as a model");
        let printed = parsed.to_string();
        let reparsed = <$kind>::parse(&printed).map(|(model, _)| model);
        assert_eq!(reparsed, Ok(parsed), "printed as:\n{printed}");
    }};
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let model = match Model::from_reader("input", bytes) {
        Ok(model) => model,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let text = &model.to_string();
    match model.kind() {
        // A DECLARE model displays as itself, and `convert` prints it as properties.
        ModelKind::Properties if let Ok((rules, _)) = dataword_declare::parse(text) => {
            assert_reads_back!(Properties, &rules.to_string())
        }
        ModelKind::Program => assert_reads_back!(Program, text),
        ModelKind::Automaton => assert_reads_back!(Automaton, text),
        ModelKind::Properties => assert_reads_back!(Properties, text),
        ModelKind::Logic => assert_reads_back!(Sentences, text),
        ModelKind::Machine => assert_reads_back!(Machine, text),
        _ => return,
    }
    let _ = model.classify(&Options::new().timeout(Some(Duration::from_millis(20))));
});
