//! The repository's files, and running the binary in a scratch folder.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use dataword::{Model, Options};
use tempfile::TempDir;

/// Safe by the inequality of Cauchy and Schwarz, which no engine can prove.
pub const ENDLESS: &str = "s := 0; t := 0\n\
                           for i := 1 to length(A) do { s := s + A[i] * A[i]; t := t + A[i] }\n\
                           assert t * t <= length(A) * s";

/// A path in the repository.
pub fn root(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

pub fn model(path: &str) -> Model {
    Model::from_file(root(path)).unwrap()
}

/// Limits under which a result does not depend on the machine or its load.
pub fn repeatable() -> Options {
    Options::new()
        .timeout(None)
        .threads(1)
        .work_limit(Some(5_000_000_000))
}

/// The files of a folder, in order.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// How a command ended.
#[derive(Debug, Default)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Asserts the status, and that standard output or standard error has the text.
    #[track_caller]
    pub fn says(&self, status: i32, text: &str) -> &Self {
        let found = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(
            self.status == status && found,
            "expected {status} and {text:?}: {self:#?}"
        );
        self
    }
}

/// A temporary folder that holds a copy of `examples/`.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.copy("examples");
        scratch
    }

    /// Copies a folder of the repository.
    pub fn copy(&self, folder: &str) {
        fs::create_dir_all(self.path(folder)).unwrap();
        for path in files(&root(folder)) {
            let inner = format!("{folder}/{}", path.file_name().unwrap().display());
            if path.is_dir() {
                self.copy(&inner);
            } else {
                fs::copy(path, self.path(&inner)).unwrap();
            }
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The binary in this folder, with all three streams piped.
    pub fn command(&self, arguments: &[String]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dataword"));
        command.args(arguments).current_dir(self.0.path());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs `dataword` with arguments that are quoted as for a shell.
    pub fn run(&self, arguments: &str) -> Ran {
        self.feed(&shlex::split(arguments).unwrap(), "")
    }

    pub fn feed(&self, arguments: &[String], input: &str) -> Ran {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command need not read its input, so the write may fail.
            scope.spawn(move || stdin.write_all(input.as_bytes()).is_ok());
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(output.stderr).unwrap();
        // Whether progress is shown depends on the machine's load.
        let stderr = stderr
            .split_inclusive('\n')
            .filter(|line| !line.starts_with("progress: "));
        Ran {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: stderr.collect(),
        }
    }
}
