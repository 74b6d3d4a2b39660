#![cfg(target_os = "linux")]

use std::process::Command;

use antinode_hosted::bundles;

#[test]
fn the_plugins_link_to_neither_alsa_nor_jack() {
    let vst3 = bundles::folder().join(format!("Antinode.vst3/Contents/{}-linux/Antinode.so", std::env::consts::ARCH));
    for library in [bundles::clap(), vst3] {
        let linked = String::from_utf8(Command::new("ldd").arg(library).output().unwrap().stdout).unwrap();
        assert!(linked.contains("libc.so") && !linked.contains("asound") && !linked.contains("jack"), "{linked}");
    }
}
