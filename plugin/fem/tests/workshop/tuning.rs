use antinode_engine::dsp::cents_from_ratio;
use antinode_fem::{Geometry, Material, Request, Wish, bar_modes, fit_modulus, quietly, tune};

use crate::support::assert_near;

const F4_HZ: f64 = 349.228;

fn wish(overtones: &[f64]) -> Wish {
    let (overtones, material) = (overtones.to_vec(), Material::ROSEWOOD);
    Wish { fundamental_hz: F4_HZ, overtones, width_m: 0.036, thickness_m: 0.018, exponent: 4.0, material }
}

#[test]
fn a_tuned_bar_has_its_note_and_ratios_on_a_finer_mesh_too() {
    for ratios in [[1.0, 4.0, 10.0], [1.0, 3.0, 6.0]] {
        let tuned = tune(&wish(&ratios[1..]), &mut quietly).unwrap();
        assert!(tuned.is_reached(), "{tuned:?}");
        let request = Request { count: 5, centre_line_only: true, refinement: 1.6, ..Request::default() };
        let solved = bar_modes(&tuned.geometry, &Material::ROSEWOOD, &request, &mut quietly).unwrap();
        for ((mode, ratio), limit_cents) in solved.partials().zip(ratios).zip([1.0, 5.0, 5.0]) {
            assert!(cents_from_ratio(mode.frequency_hz / (ratio * F4_HZ)).abs() < limit_cents, "{}", mode.frequency_hz);
        }
    }
}

#[test]
fn an_impossible_wish_keeps_its_fundamental_and_is_not_called_reached() {
    let tuned = tune(&wish(&[2.0, 3.0]), &mut quietly).unwrap();
    assert!(!tuned.is_reached() && tuned.errors_cents[0].abs() < 1.0, "{tuned:?}");
    // No arch brings the second partial below that of a uniform thin beam by much.
    assert!((2.4..2.8).contains(&(tuned.partials_hz[1] / tuned.partials_hz[0])), "{tuned:?}");
}

#[test]
fn the_modulus_is_recovered_from_the_fundamental_that_calculix_gives() {
    let guess = Material { young_pa: [14e9, 2.14e9, 1.28e9], ..Material::ROSEWOOD };
    let fitted = fit_modulus(&Geometry::F4, &guess, 348.80, &mut quietly).unwrap();
    assert_near("E1", fitted.young_pa[0], 20e9, 0.002);
}

#[test]
fn the_fundamental_alone_is_tuned_by_the_length_of_a_bar_with_no_cut() {
    // CalculiX gives a plain rosewood bar of 284 mm this pitch.
    let tuned = tune(&Wish { fundamental_hz: 990.79, ..wish(&[]) }, &mut quietly).unwrap();
    assert!(tuned.is_reached() && tuned.geometry.cut.is_none(), "{tuned:?}");
    assert_near("length", tuned.geometry.length_m, 0.284, 0.001);
}
