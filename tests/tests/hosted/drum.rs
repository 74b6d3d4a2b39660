//! The `Drum` controller round a tom-tom that the plugin knows only by measuring it.

use std::f64::consts::PI;

use antinode_hosted::listen::{cents_between, partial, peak, shifted};
use antinode_hosted::plant::Plant;
use antinode_hosted::{Plugin, Rig};

use crate::support::RATE_HZ;

/// The first zeros of J0, and J1 there.
const BESSEL: [(f64, f64); 4] =
    [(2.404_826, 0.519_147), (5.520_078, -0.340_265), (8.653_728, 0.271_452), (11.791_534, -0.232_460)];
/// A 14-inch drum in SI units, unlike the plugin's own.
const RADIUS: f64 = 0.178;
const DENSITY: f64 = 0.45;
const FRICTION: f64 = 14.0;
/// The cavity's pressure per volume.
const AIR_STIFFNESS: f64 = 1.4 * 101_325.0 / 0.028;
const CONE_AREA: f64 = 0.03;
const CONE_MASS: f64 = 0.035;
const CONE_STIFFNESS: f64 = 1500.0;
const CONE_RESISTANCE: f64 = 2.0;
const FULL_SCALE_N: f64 = 60.0;
const FULL_SCALE_M: f64 = 0.02;

/// The head in its modes in a vacuum, `J0(zero r)`, and then the cone. The sensor reads the centre's displacement.
#[derive(Default)]
struct TomTom {
    displacements: [f64; 5],
    velocities: [f64; 5],
    /// Every frequency is multiplied by this.
    pace: f64,
}

impl TomTom {
    fn strike(&mut self) {
        self.velocities[..4].iter_mut().for_each(|velocity| *velocity += 0.1);
    }
}

impl Plant for TomTom {
    fn step(&mut self, actuator: f64) -> [f64; 2] {
        const TENSION: f64 = 2200.0;
        let (x, v, step_s) = (&mut self.displacements, &mut self.velocities, self.pace / RATE_HZ);
        let swept = BESSEL.iter().zip(*x).map(|((zero, j1), x)| 2.0 * PI * RADIUS * RADIUS * j1 / zero * x);
        let pressure = -AIR_STIFFNESS * (swept.sum::<f64>() - CONE_AREA * x[4]);
        for (n, (zero, j1)) in BESSEL.into_iter().enumerate() {
            let force = 2.0 * pressure / (zero * j1) - TENSION * (zero / RADIUS).powi(2) * x[n] - FRICTION * v[n];
            v[n] += step_s * force / DENSITY;
        }
        // The offset is far below the noise, and keeps a long decay out of the denormal numbers.
        let force = FULL_SCALE_N * actuator + 1e-30 - CONE_AREA * pressure;
        v[4] += step_s * (force - CONE_STIFFNESS * x[4] - CONE_RESISTANCE * v[4]) / CONE_MASS;
        x.iter_mut().zip(*v).for_each(|(x, v)| *x += step_s * v);
        [x[..4].iter().sum::<f64>() / FULL_SCALE_M, 0.0]
    }
}

/// The pitch that rings near `near_hz` after a stroke, and the actuator's peak then and a second later.
fn listen(rig: &mut Rig<TomTom>, near_hz: f64) -> (f64, f32, f32) {
    rig.run_paced(0.6);
    rig.plant.strike();
    let ringing = rig.run(0.5);
    rig.run(0.5);
    let heard = partial(&ringing.sensor[rig.plugin.samples(0.02)..], RATE_HZ, near_hz);
    (heard.frequency_hz, peak(&ringing.actuator), peak(&rig.run(0.2).actuator))
}

#[test]
fn three_semitones_either_way_are_met_through_5_ms_with_a_model_5_cents_off() {
    let mut rig = Rig::new(Plugin::new(RATE_HZ), TomTom { pace: 1.0, ..TomTom::default() }, 5.0);
    rig.plugin.set("Controller", "Drum");
    let (natural_hz, ..) = listen(&mut rig, 206.0);
    rig.measure();
    rig.arm();
    assert_eq!(listen(&mut rig, natural_hz).1, 0.0);
    for (cents, drift_cents) in [(300.0, 5.0), (-300.0, 5.0), (300.0, -5.0), (-300.0, -5.0)] {
        rig.plant.pace = shifted(1.0, drift_cents);
        rig.plugin.set("Drum Pitch", cents);
        let (heard_hz, drive, lasting_drive) = listen(&mut rig, shifted(natural_hz, cents));
        let heard_cents = cents_between(natural_hz, heard_hz);
        assert!((heard_cents - cents).abs() < 10.0, "{heard_cents:.1} cents for {cents}, {drift_cents} cents off");
        assert!(drive < 1.0 && lasting_drive < 0.01 * drive, "{lasting_drive} of {drive} is left");
    }
    assert_eq!(rig.plugin.audio.heap_calls, 0);
}
