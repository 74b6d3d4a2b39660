//! The system that a build is for.

use std::env::consts::{ARCH, OS};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use crate::workspace::Workspace;

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub const ARM_LINUX: &str = "aarch64-unknown-linux-gnu";
pub const APPLE_SILICON: &str = "aarch64-apple-darwin";
const INTEL_MAC: &str = "x86_64-apple-darwin";

/// By default, this machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Platform<'a> {
    pub target: Option<&'a str>,
    pub is_universal: bool,
    pub has_audio_unit: bool,
}

impl<'a> Platform<'a> {
    pub fn of(target: &'a str) -> Self {
        Self { target: Some(target), ..Self::default() }
    }

    pub fn from_flags(flags: &[&'a str]) -> Result<Self> {
        let (mut platform, mut flags) = (Self::default(), flags.iter().copied());
        while let Some(flag) = flags.next() {
            match (flag, flag.strip_prefix("--target=")) {
                ("--universal", _) => platform.is_universal = true,
                ("--audio-unit", _) => platform.has_audio_unit = true,
                ("--target", _) => platform.target = Some(flags.next().context("--target needs a target's name")?),
                (_, Some(target)) => platform.target = Some(target),
                _ => bail!("there is no flag {flag:?}"),
            }
        }
        let is_for_mac = platform.is_universal || platform.has_audio_unit || platform.os() == "macos";
        ensure!(!is_for_mac || (OS, platform.os()) == ("macos", "macos"), "only macOS can build for macOS");
        ensure!(!platform.is_universal || platform.target.is_none(), "--universal chooses its own targets");
        Ok(platform)
    }

    /// As `std::env::consts::OS` names it.
    pub fn os(&self) -> &'static str {
        match self.target {
            None => OS,
            Some(target) if target.contains("windows") => "windows",
            Some(target) if target.contains("apple") => "macos",
            Some(_) => "linux",
        }
    }

    pub fn processor(&self) -> &str {
        if self.is_universal {
            "universal"
        } else {
            self.target.and_then(|name| name.split('-').next()).unwrap_or(ARCH)
        }
    }

    /// What Cargo is to build for; nothing if that is this machine.
    pub fn targets(&self) -> Vec<&'a str> {
        if self.is_universal { vec![INTEL_MAC, APPLE_SILICON] } else { self.target.into_iter().collect() }
    }

    /// The folder that holds `bundled`.
    pub fn folder(&self, workspace: &Workspace) -> PathBuf {
        self.target.map_or_else(|| workspace.target.clone(), |target| workspace.target.join(target))
    }

    pub fn bundled(&self, workspace: &Workspace) -> PathBuf {
        self.folder(workspace).join("bundled")
    }

    pub fn program(&self) -> &'static str {
        if self.os() == "windows" { "antinode.exe" } else { "antinode" }
    }

    pub fn plugins(&self) -> impl Iterator<Item = &'static str> {
        ["Antinode.vst3", "Antinode.clap"].into_iter().chain(self.has_audio_unit.then_some("Antinode.component"))
    }
}
