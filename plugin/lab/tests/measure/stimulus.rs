//! The test signals stay within their levels and their times.

use antinode_engine::live::stimulus::{Probe, ProbePlan, SweepOutcome, Sweeps};

use crate::plant::{BAR, MARIMBA, Plant};

pub fn peak(signal: &[f32]) -> f64 {
    signal.iter().map(|sample| f64::from(sample.abs())).fold(0.0, f64::max)
}

#[test]
fn the_sweeps_start_quiet_keep_under_the_ceiling_and_end_within_12_s() {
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
    const { assert!(Sweeps::LONGEST_S < 12.0) };
    assert_eq!(peak(&sent[..report.silence_end]), 0.0);
    assert!(peak(&sent[..report.silence_end + 10_000]) < 1e-3);
}

#[test]
fn the_level_check_keeps_a_loud_mode_12_db_under_a_forte_stroke() {
    for mode in [(3000.0, 300.0, 100.0), (200.0, 20.0, 50.0), (900.0, 500.0, 60.0)] {
        let (take, report) = Plant::new(&[mode], 22_050.0, 100.0).sweep();
        assert_eq!(report.outcome, SweepOutcome::Complete);
        assert!((0.9..1.1).contains(&(peak(&take.sensor) / 0.0625)), "{} for {mode:?}", peak(&take.sensor));
    }
}

#[test]
fn half_a_second_of_latency_does_not_make_a_loud_sharp_mode_clip() {
    let (take, report) = Plant::new(&[(900.0, 500.0, 60.0)], 22_050.0, 11_000.0).sweep();
    assert!(report.outcome == SweepOutcome::Complete && peak(&take.sensor) < 0.25, "{}", peak(&take.sensor));
}

#[test]
fn a_run_waits_only_for_a_ring_that_lasts() {
    let seconds = |plant: Plant| plant.sweep().1.end as f64 / plant.rate_hz;
    assert!(seconds(Plant::new(&BAR, 22_050.0, 100.0)) < 8.6);
    assert!((11.0..=Sweeps::LONGEST_S).contains(&seconds(Plant::new(&[(220.0, 4000.0, 1.0)], 22_050.0, 100.0))));
}

#[test]
fn a_wait_for_an_earlier_stroke_and_two_long_rings_still_end_in_time() {
    let plant = Plant { strikes: vec![(-0.1, 0.001)], ..Plant::new(&[(2000.0, 9000.0, 3.0)], 22_050.0, 100.0) };
    let report = plant.sweep().1;
    assert!(report.silence_end as f64 > 1.5 * plant.rate_hz && report.end as f64 <= Sweeps::LONGEST_S * plant.rate_hz);
    assert!(plant.measure().is_ok());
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
