//! The binary under the limits that a system can set on a process.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::support::Scratch;

/// The status and the messages of `dataword arguments`, after `ulimit limit`.
fn under(limit: &str, scratch: &Scratch, arguments: &str) -> (Option<i32>, String) {
    let script = format!("ulimit {limit} && exec \"$0\" {arguments}");
    let ended = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_dataword")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    let messages = String::from_utf8_lossy(&ended.stderr).into_owned();
    (ended.status.code(), messages)
}

#[test]
fn memory_runs_out_before_the_address_space_does() {
    let scratch = Scratch::new();
    scratch.write("model.dw", "property p: always a");
    // Parsed, these 20 MB would take more than the whole address space.
    let proof = "[0],".repeat(5_000_000);
    let header = r#""format":"dataword-certificate","version":2"#;
    scratch.write("huge.json", format!(r#"{{{header},"proof":[{proof}0]}}"#));
    let (status, messages) = under("-v 700000", &scratch, "certify model.dw huge.json");
    assert_eq!(status, Some(3), "{messages}");
    assert!(messages.contains("the memory limit ran out"), "{messages}");
}

#[test]
fn too_little_address_space_for_c_is_a_limit_on_memory() {
    let command = "verify examples/c/maximum.c --function maximum";
    let (status, messages) = under("-v 300000", &Scratch::new(), command);
    assert_eq!(status, Some(3), "{messages}");
    assert!(messages.contains("384 MiB"), "{messages}");
}
