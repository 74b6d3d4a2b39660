//! The test signals stay within their levels and their times.

use antinode_engine::live::stimulus::{Probe, ProbePlan, SweepOutcome, Sweeps};

use crate::plant::{MARIMBA, Plant};

fn peak(signal: &[f32]) -> f64 {
    signal.iter().map(|sample| f64::from(sample.abs())).fold(0.0, f64::max)
}

#[test]
fn the_sweeps_start_quiet_keep_under_the_ceiling_and_end_within_29_s() {
    let plant = Plant::new(&MARIMBA, 22_050.0, 100.0);
    let (mut sweeps, mut progress, mut sent) = (Sweeps::new(plant.rate_hz, 0.1), 0.0, Vec::new());
    plant.run(|sensor| {
        assert!(sweeps.progress() >= progress);
        progress = sweeps.progress();
        (!sweeps.is_finished()).then(|| sweeps.step(sensor)).inspect(|&sample| sent.push(sample as f32))
    });
    let report = sweeps.report();
    assert_eq!(
        (report.outcome, report.end, progress, sweeps.step(0.5)),
        (SweepOutcome::Complete, sent.len(), 1.0, 0.0)
    );
    assert!(sent.len() as f64 <= Sweeps::LONGEST_S * plant.rate_hz && peak(&sent) < 0.100_001);
    assert_eq!(peak(&sent[..report.silence_end]), 0.0);
    assert!(peak(&sent[..report.silence_end + 10_000]) < 1e-3);
}

#[test]
fn the_level_check_keeps_a_loud_sharp_mode_from_clipping() {
    for (mode, latency) in
        [((3000.0, 300.0, 100.0), 100.0), ((200.0, 20.0, 50.0), 100.0), ((900.0, 500.0, 60.0), 11_000.0)]
    {
        let (take, report) = Plant::new(&[mode], 22_050.0, latency).sweep();
        assert_eq!(report.outcome, SweepOutcome::Complete);
        assert!((0.1..0.9).contains(&peak(&take.sensor)), "{} for {mode:?}", peak(&take.sensor));
    }
}

#[test]
fn a_probe_has_its_planned_level_and_ends_in_silence_within_1_2_s() {
    for rate_hz in [22_050.0, 192_000.0] {
        let plan = ProbePlan::default();
        let mut probe = Probe::new(rate_hz, plan);
        let sent: Vec<f32> = std::iter::from_fn(|| (!probe.is_finished()).then(|| probe.step() as f32)).collect();
        let rms = (sent.iter().map(|&u| f64::from(u * u)).sum::<f64>() / sent.len() as f64).sqrt();
        assert!((rms / plan.level - 1.0).abs() < 0.15 && sent.len() as f64 <= 1.2 * rate_hz, "{rms}");
        assert_eq!(peak(&sent[sent.len() - (0.05 * rate_hz) as usize..]), 0.0);
    }
}
