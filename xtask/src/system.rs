//! The system packages that building the program, the benchmarks and the checks of other systems need on Linux. The plugins need none.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::output;

/// A command that succeeds once a package is there, and the package's name in Debian and Ubuntu.
type Package = (&'static [&'static str], &'static str);

pub const FOR_BUILDING: &[Package] = &[
    (&["pkg-config", "--version"], "pkg-config"),
    (&["pkg-config", "--exists", "alsa"], "libasound2-dev"),
    (&["pkg-config", "--exists", "jack"], "libjack-jackd2-dev"),
];
pub const FOR_FAUST: &[Package] = &[(&["faust", "--version"], "faust"), (&["g++", "--version"], "g++")];
pub const FOR_CALCULIX: &[Package] = &[(&["sh", "-c", "command -v ccx"], "calculix-ccx")];
pub const FOR_PYTHON: &[Package] = &[(&["python3", "-c", "import ensurepip"], "python3-venv")];
pub const FOR_JACK: &[Package] = &[(&["sh", "-c", "command -v jackd"], "jackd2")];
pub const FOR_MINGW: &[Package] = &[(&["x86_64-w64-mingw32-gcc", "--version"], "gcc-mingw-w64-x86-64")];
pub const FOR_ZIP: &[Package] = &[(&["zip", "-v"], "zip")];
pub const FOR_WINE: &[Package] = &[(&["wine", "--version"], "wine"), (&["wine", "--version"], "wine64")];
pub const FOR_WINDOW: &[Package] = &[
    (&["sh", "-c", "command -v xvfb-run"], "xvfb"),
    (&["sh", "-c", "command -v xauth"], "xauth"),
    (&["xdotool", "version"], "xdotool"),
    (&["sh", "-c", "/sbin/ldconfig -p | grep -q libGLX_mesa"], "libgl1"),
];
pub const FOR_ARM: &[Package] = &[
    (&["aarch64-linux-gnu-gcc", "--version"], "gcc-aarch64-linux-gnu"),
    (&["test", "-e", "/usr/aarch64-linux-gnu/lib/libc.so"], "libc6-dev-arm64-cross"),
    (&["pkg-config", "--version"], "pkg-config"),
];
pub const FOR_QEMU: &[Package] = &[(&["qemu-aarch64", "--version"], "qemu-user")];

/// Installs what is missing on Debian and Ubuntu, and names it elsewhere.
pub fn ensure_packages(needed: &[Package]) -> Result<()> {
    let found =
        |check: &[&str]| Command::new(check[0]).args(&check[1..]).output().is_ok_and(|out| out.status.success());
    let missing: Vec<&str> = needed.iter().filter(|(check, _)| !found(check)).map(|(_, name)| *name).collect();
    if !cfg!(target_os = "linux") || missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(" ");
    ensure!(
        Path::new("/etc/debian_version").exists(),
        "install your distribution's equivalents of these Debian packages, then try again: {names}"
    );
    let is_root = output(Command::new("id").arg("-u"))?.trim() == "0";
    let apt_get = |task: &str| {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", task]).stdout(std::io::stderr());
        command
    };
    eprintln!("Installing the missing system packages with {}apt-get: {names}", if is_root { "" } else { "sudo " });
    // One unreachable source fails the update, though the packages may come from another.
    if let Err(error) = output(&mut apt_get("update")) {
        eprintln!("warning: {error}");
    }
    output(apt_get("install").args(["--yes", "--no-install-recommends"]).args(&missing))
        .map(drop)
        .with_context(|| format!("install these packages, then try again: {names}"))
}

/// Unpacks Debian's packages for another architecture into `root`. The system's own lists stay as they are.
pub fn unpack_packages(architecture: &str, names: &[&str], root: &Path) -> Result<()> {
    let scratch = root.with_extension("partial");
    fs::create_dir_all(scratch.join("lists/partial"))?;
    let apt_get = |task: &str| {
        let mut command = Command::new("apt-get");
        command.current_dir(&scratch).args(["-qq", task, "-oDir::State::status=/dev/null"]);
        command.args(["Architecture", "Architectures"].map(|key| format!("-oAPT::{key}={architecture}")));
        command.args([
            format!("-oDir::State::Lists={}/lists", scratch.display()),
            format!("-oDir::Cache={}", scratch.display()),
        ]);
        command
    };
    output(&mut apt_get("update"))?;
    output(apt_get("download").args(names))?;
    for entry in fs::read_dir(&scratch)?.flatten().filter(|entry| entry.path().extension() == Some("deb".as_ref())) {
        output(Command::new("dpkg-deb").arg("--extract").args([entry.path(), scratch.join("root")]))?;
    }
    fs::rename(scratch.join("root"), root)?;
    Ok(fs::remove_dir_all(scratch)?)
}
