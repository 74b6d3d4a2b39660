use std::process::Command;

use antinode_hosted::bundles;
use serde_json::{Value, json};

/// `ANTINODE_SOAK_SECONDS=3600` gives the full hour, and `ANTINODE_SOAK_SEED` another run of events.
#[test]
fn a_concert_of_automation_dropouts_slips_loads_gain_changes_and_hands_stays_safe_and_armed() {
    let setting = |name, default: &str| std::env::var(name).unwrap_or_else(|_| default.to_owned());
    let args = [setting("ANTINODE_SOAK_SECONDS", "120"), setting("ANTINODE_SOAK_SEED", "1")];
    let output = Command::new(env!("CARGO_BIN_EXE_soak"))
        .args(args)
        .env("ANTINODE_BUNDLES", bundles::folder())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let figures: Value = serde_json::from_slice(&output.stdout).unwrap();
    println!("{figures:#}");

    for instrument in ["bar", "tom"] {
        let figure = |name: &str| figures[instrument][name].as_f64().unwrap();
        for name in ["dropouts", "slips", "loads", "gain_changes", "hands"] {
            assert!(figure(name) > 0.0, "{instrument}: too short to hold any {name}");
        }
        assert!(figure("driven_share") > 0.5, "{instrument}: a plugin that stays disarmed would pass the rest");
        // The ceiling's own rounding to 32 bits is 5e-7 dB.
        assert!(figure("peak_over_ceiling_db") <= 1e-6, "{instrument}");
        assert!(figure("longest_howl_s") <= 0.2, "{instrument}");
        assert!(figure("second_half_growth_mb") < 5.0, "{instrument}");
        assert_eq!(figure("heap_calls"), 0.0, "{instrument}");
        assert!(figure("stops_by_player") > 0.0, "{instrument}: a log that shows no stop would pass the next line");
        assert_eq!(figures[instrument]["stops_by_guards"], json!([]), "{instrument}");
    }
}
