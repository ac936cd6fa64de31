//! Files as people save them.

use dataword_base::decode;
use dataword_counter::System;

use crate::support::{eventually, net, pnml, query};

const SPEC: &str = "# café\nvars\n x y\nrules\n x >= 1 -> x' = x - 1, y' = y + 1;\ninit\n \
                    x = 2, y = 0\ntarget\n y >= 2, x <= 0\n";
const LOLA: &str = "PLACE é, y;\nMARKING é: 2;\nTRANSITION t\nCONSUME é: 1;\nPRODUCE y: 1;\n";
const FORMULA: &str = "EF (y >= 2 &&\n !(\"é\" != 0 || y <= 1))\n";

/// The ways to save `text`. Typesetting would change the markup of XML.
fn variants(text: &str) -> Vec<Vec<u8>> {
    let units = || format!("\u{feff}{text}").encode_utf16().collect::<Vec<_>>();
    let mut variants = vec![
        format!("\u{feff}{text}").into_bytes(),
        units().into_iter().flat_map(u16::to_le_bytes).collect(),
        units().into_iter().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        format!("\n\n{}", text.trim_end()).into_bytes(),
        text.replace('\n', "\u{a0}\n").into_bytes(),
    ];
    if !text.starts_with('<') {
        let pairs = [
            (" ", "\u{a0}"),
            (">=", "≥"),
            ("<=", "≤"),
            ("!=", "≠"),
            ("!", "¬"),
            ("&&", "∧"),
            ("||", "∨"),
            ("->", "→"),
            ("-", "−"),
            ("'", "’"),
            ("\"é\"", "“é”"),
        ];
        let typeset = |text: String, (from, to): (&str, &str)| text.replace(from, to);
        variants.push(pairs.into_iter().fold(text.into(), typeset).into_bytes());
    }
    variants
}

fn system(text: &str, question: Option<&str>) -> System {
    let net = net(text);
    net.system(&question.map_or_else(|| net.own_question().unwrap(), |text| query(&net, text)))
}

#[test]
fn every_way_of_saving_gives_the_same_system() {
    let pnml = pnml(
        "\n<place id='é'>\n<initialMarking><text>\n2\n</text></initialMarking></place>\n\
         <transition id='t'/>\n<arc source='é' target='t'/>\n",
    );
    let pnml = format!("<?xml version='1.0' encoding='UTF-8'?>\n{pnml}\n");
    let mcc = eventually("\n<is-fireable>\n<transition>\nt\n</transition></is-fireable>\n");
    let decoded = |bytes: Vec<u8>| decode::text(&bytes[..], 1 << 20).unwrap();
    for (text, question) in [(SPEC, None), (LOLA, Some(FORMULA)), (&pnml, Some(&mcc))] {
        let clean = system(text, question);
        for saved in variants(text).into_iter().map(decoded) {
            assert_eq!(system(&saved, question), clean, "{saved}");
        }
        for saved in question.into_iter().flat_map(variants).map(decoded) {
            assert_eq!(system(text, Some(&saved)), clean, "{saved}");
        }
    }
}
