//! A running `antinode live`.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};

use antinode_hosted::bundles;
use serde_json::Value;

use crate::stage::{self, wait_until};

pub struct Live {
    pub process: Child,
    lines: Receiver<Value>,
}

impl Live {
    pub fn start(home: &Path, flags: &[&[&str]]) -> Self {
        let mut program = Command::new(bundles::folder().join("antinode"));
        program.args(["live", "--json"]).args(flags.concat()).current_dir(home).env("ANTINODE_HOME", home);
        let mut process = program.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (printed, (sender, lines)) = (BufReader::new(process.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            for line in printed.lines().map_while(Result::ok) {
                println!("{line}");
                sender.send(serde_json::from_str(&line).unwrap()).ok();
            }
        });
        Self { process, lines }
    }

    pub fn type_line(&mut self, line: &str) {
        writeln!(self.process.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    /// The next line that it prints with this value under this key.
    #[track_caller]
    pub fn wait_for(&self, key: &str, value: &str) -> Value {
        wait_until(value, || self.lines.try_iter().find(|line| line[key] == value))
    }

    /// Its status, and what it wrote to standard error.
    #[track_caller]
    pub fn end(mut self) -> (Option<i32>, String) {
        let (status, mut errors) = (wait_until("the end", || self.process.try_wait().unwrap()), String::new());
        self.process.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        (status.code(), errors)
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        stage::end(&mut self.process);
    }
}
