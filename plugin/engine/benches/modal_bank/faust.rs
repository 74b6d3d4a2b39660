//! The peer: a Faust program, compiled with each of its code generators, and run on whole blocks.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The output is shown at this sample, and timed over many more.
pub const SHOWN_SAMPLE: usize = 4 * 256 - 1;
const GENERATORS: [(&str, &[&str]); 2] = [("scalar", &[]), ("vec", &["-vec"])];
const COMPILER_FLAGS: [&str; 3] = ["-O3", "-march=native", "-ffast-math"];
const DRIVER: &str = r#"
#define FAUSTFLOAT double
#include <chrono>
#include <cstdio>
#include <faust/dsp/dsp.h>
#include <faust/gui/meta.h>
#include <faust/gui/UI.h>
#include "kernel.h"
static mydsp kernel;
int main() {
    static double in[2][256], out[256];
    double *inputs[] = {in[0], in[1]}, *outputs[] = {out}, shown = 0, ns = 0;
    for (int n = 0; n < 256; n++) in[0][n] = n * 37 % 101 / 50.0 - 1, in[1][n] = n * 53 % 89 / 44.0 - 1;
    kernel.init(48000);
    for (int pass = 0; pass < 2; pass++) {
        auto start = std::chrono::steady_clock::now();
        for (int block = 0; block < 128; block++) {
            kernel.compute(256, inputs, outputs);
            if (pass == 0 && block == 3) shown = out[255];
        }
        ns = std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count();
    }
    std::printf("%f %.17g %g\n", ns / (128 * 256), shown, out[0]);
}
"#;

/// The two inputs that the driver gives at a sample.
pub fn inputs(sample: usize) -> [f64; 2] {
    let n = sample % 256;
    [(n * 37 % 101) as f64 / 50.0 - 1.0, (n * 53 % 89) as f64 / 44.0 - 1.0]
}

fn output(command: &mut Command) -> Result<String, Box<dyn Error>> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

pub struct Program {
    pub name: String,
    path: PathBuf,
}

impl Program {
    pub fn compile(name: &str, source: &str) -> Result<Vec<Self>, Box<dyn Error>> {
        let compile = |(generator, flags): (&str, &[&str])| {
            let name = format!("{name}_{generator}");
            let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&name);
            std::fs::create_dir_all(&folder)?;
            std::fs::write(folder.join("kernel.dsp"), source)?;
            std::fs::write(folder.join("main.cpp"), DRIVER)?;
            let files = ["-double", "kernel.dsp", "-o", "kernel.h"];
            output(Command::new("faust").current_dir(&folder).args(flags).args(files))?;
            output(Command::new("g++").current_dir(&folder).args(COMPILER_FLAGS).args(["main.cpp", "-o", "kernel"]))?;
            Ok(Self { name, path: folder.join("kernel") })
        };
        GENERATORS.into_iter().map(compile).collect()
    }

    /// The nanoseconds that a sample takes, and the output at [`SHOWN_SAMPLE`].
    pub fn run(&self) -> [f64; 2] {
        let printed = output(&mut Command::new(&self.path)).expect("the peer runs");
        let mut figures = printed.split(' ').map(|figure| figure.parse().expect("the peer prints numbers"));
        [(); 2].map(|()| figures.next().expect("the peer prints its figures"))
    }
}
