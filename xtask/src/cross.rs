//! Builds and runs programs for other systems: Windows through MinGW and Wine, ARM Linux through GCC and qemu.

use std::env::consts::{ARCH, OS};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::platform::{ARM_LINUX, WINDOWS};
use crate::system;
use crate::workspace::{Workspace, cargo, output, run};

/// What the program links to on ARM.
const ARM_LIBRARIES: [&str; 4] = ["libasound2", "libasound2-dev", "libjack-jackd2-0", "libjack-jackd2-dev"];
/// Rust's standard library takes its random numbers from a function that Wine 8 lacks.
const PROCESS_PRNG: &str = "#include <windows.h>\n#include <ntsecapi.h>\n\
    __declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, size) != 0; }\n";

/// The tools for one target, and the environment that points Cargo at them.
pub struct Cross<'a> {
    target: &'a str,
    folder: PathBuf,
    environment: Vec<(String, OsString)>,
}

impl<'a> Cross<'a> {
    /// Installs the target's standard library, and on Linux its linker.
    pub fn new(workspace: &Workspace, target: &'a str) -> Result<Self> {
        let libraries = output(Command::new("rustc").args(["--print", "target-libdir", "--target", target]))?;
        if !Path::new(libraries.trim()).exists() {
            run(Command::new("rustup").args(["target", "add", target]))
                .with_context(|| format!("install Rust's standard library for {target}, then try again"))?;
        }
        let mut cross = Self { target, folder: workspace.target.join(target), environment: Vec::new() };
        if target == WINDOWS {
            system::ensure_packages(system::FOR_MINGW)?;
        } else if cross.is_emulated_arm() {
            system::ensure_packages(system::FOR_ARM)?;
            cross.configure("LINKER", "aarch64-linux-gnu-gcc");
        }
        Ok(cross)
    }

    fn is_emulated_arm(&self) -> bool {
        self.target == ARM_LINUX && OS == "linux" && ARCH != "aarch64"
    }

    fn set(&mut self, name: &str, value: impl Into<OsString>) {
        self.environment.push((name.to_owned(), value.into()));
    }

    fn configure(&mut self, key: &str, value: &str) {
        self.set(&format!("CARGO_TARGET_{}_{key}", self.target.to_uppercase().replace('-', "_")), value);
    }

    /// Provides ALSA and JACK for ARM, unless the user has a system root of their own.
    pub fn with_audio_libraries(mut self) -> Result<Self> {
        if self.is_emulated_arm() && std::env::var_os("PKG_CONFIG_SYSROOT_DIR").is_none() {
            let root = self.folder.join("sysroot");
            if !root.exists() {
                system::unpack_packages("arm64", &ARM_LIBRARIES, &root).context(
                    "set PKG_CONFIG_SYSROOT_DIR and PKG_CONFIG_LIBDIR to ALSA and JACK for ARM, then try again",
                )?;
            }
            let (libraries, target) = (root.join("usr/lib/aarch64-linux-gnu"), self.target.replace('-', "_"));
            self.set(&format!("PKG_CONFIG_SYSROOT_DIR_{target}"), root);
            self.set(&format!("PKG_CONFIG_LIBDIR_{target}"), libraries.join("pkgconfig"));
            self.set("QEMU_SET_ENV", format!("LD_LIBRARY_PATH={}", libraries.display()));
        }
        Ok(self)
    }

    fn emulator(&self) -> &'static str {
        if self.target == WINDOWS { "wine" } else { "qemu-aarch64" }
    }

    /// Lets [`Self::cargo`] and [`Self::command`] run what was built.
    pub fn with_emulator(mut self) -> Result<Self> {
        self.configure("RUNNER", self.emulator());
        if self.target == WINDOWS {
            self.prepare_wine()?;
        } else {
            system::ensure_packages(system::FOR_QEMU)?;
            self.set("QEMU_LD_PREFIX", "/usr/aarch64-linux-gnu");
        }
        Ok(self)
    }

    /// Wine gets a Windows folder of its own, and is kept from offering to fetch .NET and a browser.
    fn prepare_wine(&mut self) -> Result<()> {
        system::ensure_packages(system::FOR_WINE)?;
        let prefix = self.folder.join("wine");
        self.set("WINEPREFIX", &prefix);
        self.set("WINEDEBUG", "-all");
        self.set("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
        // Wine reads file names in the locale's encoding.
        self.set("LC_ALL", "C.UTF-8");
        let library = prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            fs::create_dir_all(&prefix)?;
            run(self.tool("wineboot").arg("--init"))?;
        }
        if !library.exists() {
            let source = prefix.join("prng.c");
            fs::write(&source, PROCESS_PRNG)?;
            run(Command::new("x86_64-w64-mingw32-gcc").args(["-shared", "-o"]).args([library, source]))?;
        }
        Ok(())
    }

    /// A program of this machine, in the target's environment.
    pub fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.envs(self.environment.iter().cloned());
        command
    }

    /// A program of the target, under its emulator.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = self.tool(self.emulator());
        command.arg(program);
        command
    }

    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut command = cargo(subcommand);
        command.args(["--release", "--target", self.target]).envs(self.environment.iter().cloned());
        command
    }
}
