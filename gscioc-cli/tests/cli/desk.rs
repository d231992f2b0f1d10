//! A folder in which to run commands, and recordings to run them on.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

pub struct Desk {
    folder: tempfile::TempDir,
    program: PathBuf,
}

pub struct Outcome {
    pub succeeded: bool,
    pub out: String,
    pub err: String,
}

impl Desk {
    pub fn new() -> Self {
        Self::with_program(env!("CARGO_BIN_EXE_gscioc").into())
    }

    pub fn with_example(name: &str) -> Self {
        let name = format!("examples/{name}{}", std::env::consts::EXE_SUFFIX);
        let program = Path::new(env!("CARGO_BIN_EXE_gscioc")).with_file_name(name);
        assert!(
            program.is_file(),
            "`cargo test` builds the example, unless a target is chosen: `cargo build --examples` first"
        );
        Self::with_program(program)
    }

    fn with_program(program: PathBuf) -> Self {
        Desk { folder: tempfile::tempdir().unwrap(), program }
    }

    /// With `hall.txt`, and `model.json` fitted to it.
    pub fn with_model() -> Self {
        static MODEL: LazyLock<String> = LazyLock::new(|| {
            let desk = Desk::new().with("hall.txt", hall());
            desk.succeeds("fit hall.txt --out model.json");
            desk.read("model.json")
        });
        Desk::new().with("hall.txt", hall()).with("model.json", &*MODEL)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.path(name)).unwrap()).into_owned()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.folder).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.current_dir(&self.folder).args(arguments.split_whitespace()).env_remove("CLICOLOR_FORCE");
        command
    }

    /// Also checks that nothing meant for a terminal reaches a pipe.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked") && !format!("{out}{err}").contains(['\x1b', '\r']), "{out}{err}");
        Outcome { succeeded: output.status.success(), out, err }
    }

    /// The standard output.
    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert!(outcome.succeeded, "{arguments}: {}", outcome.err);
        outcome.out
    }

    /// Checks the message, and that no file is left behind.
    #[track_caller]
    pub fn fails(&self, arguments: &str, words: &str) {
        let before = self.files();
        let outcome = self.run(arguments);
        assert!(!outcome.succeeded && outcome.err.contains(words), "{arguments}: {}", outcome.err);
        assert_eq!((outcome.out.as_str(), self.files()), ("", before), "{arguments}");
    }
}

/// Eight people who cross a hall in lanes 1 m apart, at 0.48 m a row with a slight sway, as an ETH/UCY table.
/// Person `i` enters at frame `20 * i` and has 30 rows; the odd ones walk west.
pub fn hall() -> String {
    let mut rows = Vec::new();
    for person in 0..8 {
        for row in 0..30 {
            let along = (0.48 * f64::from(row) - 7.0) * if person % 2 == 0 { 1.0 } else { -1.0 };
            let sway = |rate: f64| 0.02 * (rate * f64::from(row + 31 * person)).sin();
            rows.push((20 * person + 10 * row, person, along + sway(2.3), f64::from(person) + sway(0.9)));
        }
    }
    rows.sort_by_key(|row| row.0);
    rows.iter().map(|(frame, id, x, y)| format!("{frame}\t{id}\t{x:.3}\t{y:.3}\n")).collect()
}

/// The cells of a CSV with no quotes, without its header.
pub fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().skip(1).map(|line| line.split(',').collect()).collect()
}
