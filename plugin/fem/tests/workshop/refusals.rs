use antinode_engine::instruments::xylophone::{PlayableBar, factory_bars};
use antinode_fem::{Coupled, Design, Detail, Error, Geometry, Material, Request, Resonator, Strike};
use antinode_fem::{bar_modes, playable_bar, quietly};

use crate::support::geometry;

fn refusal(geometry: Geometry, material: Material, request: Request) -> String {
    let mut never = |step: &str, _| panic!("work began: {step}");
    bar_modes(&geometry, &material, &request, &mut never).unwrap_err().to_string()
}

#[test]
fn impossible_bars_are_refused_with_the_cause_before_any_work() {
    let (wood, usual) = (Material::ROSEWOOD, Request::default());
    let cut = |cut| refusal(geometry([284.0, 36.0, 18.0], Some(cut)), wood, usual);
    assert!(cut([120.0, -1.0, 4.0]).contains("deeper than the bar"));
    assert!(cut([120.0, 19.0, 4.0]).contains("19 mm is more than the bar's 18 mm"));
    assert!(cut([300.0, 6.0, 4.0]).contains("cut's length"));
    assert!(cut([120.0, 6.0, f64::NAN]).contains("exponent"));
    assert!(refusal(geometry([0.0, 36.0, 18.0], None), wood, usual).contains("bar's length"));
    for poisson in [0.5, 0.7, -1.5, f64::NAN] {
        let material = Material { poisson: [poisson; 3], ..Material::ALUMINIUM };
        assert!(refusal(Geometry::F4, material, usual).contains("not positive definite"), "{poisson}");
    }
    assert!(refusal(Geometry::F4, wood, Request { refinement: 8.0, ..usual }).contains("past the limit of 60000"));
    assert!("oak".parse::<Material>().unwrap_err().to_string().contains("rosewood, aluminium"));
}

#[test]
fn an_air_mesh_past_its_limit_and_a_stroke_beside_the_bar_are_refused() {
    let design = Design { resonator: Some(Resonator::tube_for(349.0, 0.02)), ..Design::default() };
    let detail = Detail { highest_hz: 500.0, air_refinement: 6.0, ..Detail::default() };
    assert!(Coupled::new(&design, &detail, &mut quietly).err().unwrap().to_string().contains("past the limit"));
    let medium = Strike::medium(&design);
    assert!(Strike { place_m: [0.2, 0.0], ..medium.clone() }.check(&design).is_err());
    assert!(Strike { listeners_m: vec![[0.0, 0.0, 0.01]], ..medium }.check(&design).is_err());
}

#[test]
fn progress_only_rises_and_can_cancel() {
    let mut shares = Vec::new();
    let mut watch = |_: &str, done: f64| {
        shares.push(done);
        done < 0.12
    };
    assert_eq!(playable_bar(&Design::default(), &mut watch), Err(Error::Cancelled));
    assert!(shares.len() > 3 && shares.is_sorted(), "{shares:?}");
}

#[test]
fn a_stored_bar_comes_back_whole_unless_it_is_newer_or_damaged() {
    let bar = factory_bars()[0];
    let text = serde_json::to_string(&bar).unwrap();
    assert_eq!(serde_json::from_str::<PlayableBar>(&text).unwrap(), bar);
    let error = |from, to| serde_json::from_str::<PlayableBar>(&text.replacen(from, to, 1)).unwrap_err().to_string();
    assert!(error("\"version\":1", "\"version\":2").contains("version 2"));
    assert!(error("\"decay_s\":", "\"decay_s\":-").contains("that decay"));
}
