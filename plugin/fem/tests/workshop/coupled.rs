//! The F4 bar over a tube: the full run, and the reduced model as the engine plays it.

use std::sync::LazyLock;

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::instruments::xylophone::{FULL_SCALE_PA, Head};
use antinode_engine::settings::Settings;
use antinode_fem::{Coupled, Design, Detail, Note, Request, Resonator, Strike, bar_modes, quietly, tune_resonator};

use crate::support::{amplitude, assert_near, partial};
use crate::xylophone::render;

const RATE_HZ: f64 = Note::SAMPLE_RATE_HZ as f64;

struct Run {
    design: Design,
    coupled: Coupled,
    note: Note,
}

fn run(resonator: Option<Resonator>, detail: Detail, duration_s: f64) -> Run {
    let design = Design { resonator, ..Design::default() };
    let coupled = Coupled::new(&design, &detail, &mut quietly).unwrap();
    let strike = Strike { head: Head::HARD.graded_for(348.3), duration_s, ..Strike::medium(&design) };
    let note = coupled.strike(&strike, &mut quietly).unwrap();
    Run { design, coupled, note }
}

static TUNED: LazyLock<Run> = LazyLock::new(|| {
    let Design { geometry, material, .. } = Design::default();
    let request = Request { count: 1, centre_line_only: true, ..Request::default() };
    let bar = bar_modes(&geometry, &material, &request, &mut quietly).unwrap();
    let tuned = tune_resonator(&bar, &Resonator::tube_for(100.0, 0.02), &mut quietly).unwrap();
    println!("{tuned:?}");
    // Alone, a tube of 233.5 mm rings at 347.7 Hz. A boundary-element estimate has a coupling of 0.0031 +- 30 %.
    assert!(tuned.is_tuned() && (0.220..0.233).contains(&tuned.resonator.depth_m), "{tuned:?}");
    assert_near("coupling", tuned.coupling, 0.0031, 0.3);
    run(Some(tuned.resonator), Detail::default(), 0.4)
});

#[test]
fn the_coupled_run_conserves_energy_and_every_account_takes_some() {
    let note = &TUNED.note;
    let last = note.energy[note.energy.len() - 1];
    println!("{:e} {last:?}", note.energy_error());
    assert!(note.energy_error() < 1e-6);
    assert!(
        [last.mallet, last.bar, last.air, last.bar_loss, last.wall_loss, last.radiated].iter().all(|&part| part > 0.0)
    );
    assert!(note.energy.iter().any(|now| now.contact > 0.1 * now.total()));
}

#[test]
fn a_tuned_resonator_is_louder_and_shorter_than_an_untuned_one() {
    let flat = TUNED.design.resonator.map(|tube| Resonator { depth_m: 1.12 * tube.depth_m, ..tube });
    let untuned = run(flat, Detail { air_band_hz: Some(400.0), ..Detail::default() }, 0.4);
    let [tuned, untuned] =
        [&*TUNED, &untuned].map(|run| partial(&run.note.pressures_pa[0], RATE_HZ, 348.3, (0.25, 0.35)));
    println!("{tuned:?} {untuned:?}");
    assert!(tuned.level_db > untuned.level_db + 10.0 && tuned.decay_s < 0.9 * untuned.decay_s);
}

#[test]
fn the_reduced_model_plays_as_the_full_run_does() {
    let bar = TUNED.coupled.reduce(TUNED.design.players_ear_m()).unwrap();
    let played = render(Settings::default(), Some(bar), None, 0.7, RATE_HZ, 0.4);
    let travel = std::iter::repeat_n(0.0, TUNED.note.arrivals[0]);
    let played: Vec<f64> = travel.chain(played.iter().map(|sample| sample * FULL_SCALE_PA)).collect();
    let windows_s = [(0.25, 0.35), (0.02, 0.06), (0.01, 0.03)];
    for (mode, window_s) in bar.modes().iter().filter(|mode| mode.is_partial).zip(windows_s) {
        let near_hz = mode.oscillator.frequency_hz;
        let [full, reduced] =
            [&TUNED.note.pressures_pa[0], &played].map(|sound| partial(sound, RATE_HZ, near_hz, window_s));
        println!("{full:?} {reduced:?}");
        assert!(cents_from_ratio(reduced.frequency_hz / full.frequency_hz).abs() < 1.0);
        assert_near("decay", reduced.decay_s, full.decay_s, 0.05);
        assert!((reduced.level_db - full.level_db).abs() < 0.5);
    }
    // The resonator takes time to fill, in both alike.
    for window_s in [(0.02, 0.05), (0.08, 0.12)] {
        let [full, reduced] =
            [&TUNED.note.pressures_pa[0], &played].map(|sound| amplitude(sound, RATE_HZ, 348.3, window_s));
        assert_near("amplitude", reduced.norm(), full.norm(), 0.059);
    }
}

#[test]
fn without_a_resonator_the_air_loads_the_bar_as_boundary_elements_have_it() {
    let lossless = antinode_fem::Material { loss_factor: 1e-6, retardation_s: 0.0, ..Design::default().material };
    let design = Design { material: lossless, ..Design::default() };
    let coupled = Coupled::new(&design, &Detail { highest_hz: 500.0, ..Detail::default() }, &mut quietly).unwrap();
    let first = coupled.reduce(design.players_ear_m()).unwrap().modes()[0].oscillator;
    assert_near("flattening", 1.0 - first.frequency_hz / coupled.bar().modes[0].frequency_hz, 0.0016, 0.1);
    assert_near("loss", 1.0 / (std::f64::consts::PI * first.frequency_hz * first.decay_s) - 1e-6, 1.2e-6, 0.15);
}

#[test]
fn a_stroke_beside_the_centre_line_rings_the_torsional_mode() {
    let design = Design::default();
    let detail = Detail { highest_hz: 700.0, off_centre: true, ..Detail::default() };
    let coupled = Coupled::new(&design, &detail, &mut quietly).unwrap();
    let [on, beside] = [0.0, 0.015].map(|across_m| {
        let strike = Strike { place_m: [0.13, across_m], duration_s: 0.1, ..Strike::medium(&design) };
        let note = coupled.strike(&strike, &mut quietly).unwrap();
        assert!(note.energy_error() < 1e-6);
        amplitude(&note.pressures_pa[0], RATE_HZ, 648.0, (0.02, 0.1)).norm()
    });
    assert!(beside > 100.0 * on, "{beside} {on}");
}
