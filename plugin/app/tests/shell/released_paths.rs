//! A program written against version 0.1.0 of the three libraries. Never take a path out of it.
//!
//! The three modules name every public item that a module had then. That they compile is their test.

#[allow(unused_imports)]
mod engine {
    use antinode_engine::controllers::analogs::{Analogs, PSEUDO_VELOCITY_LEAK};
    use antinode_engine::controllers::bands::{Bands, Tuning, moved_peak_bands, peak_band};
    use antinode_engine::controllers::drum::{DrumControl, FiniteTimeLaw, Jet};
    use antinode_engine::controllers::modal::{
        Goal, Modal, PerMode, Placement, ROWS, Reach, Restraint, Shift, StableRegion, WIDEST_CENTS, WIDEST_OCTAVES,
        distance, wishes,
    };
    use antinode_engine::controllers::predictor::{Predictor, Surprise};
    use antinode_engine::controllers::reed::{Fingering, MAX_FINGERINGS, Reed, playing_hz};
    use antinode_engine::controllers::{Context, Controller, Controllers, LinearLaw, Placed, Sensors};
    use antinode_engine::dsp::{
        Fade, History, ModalBank, NEGLIGIBLE, NormalEquations, Resonator, Smoothed, VectorPath, cents_from_ratio,
        control_period, db_from_gain, flushed, gain_from_db, hz_from_note, note_from_hz, ratio_from_cents,
    };
    use antinode_engine::instruments::bar::{Bar, bending_shape};
    use antinode_engine::instruments::drum::{
        ATMOSPHERE_PA, Body, Drum, FULL_SCALE_M_PER_S, FULL_SCALE_PA, GAMMA, Groups, MembraneMode, PerMembraneMode,
        Pole, Spectrum, State,
    };
    use antinode_engine::instruments::mallet::Mallet;
    use antinode_engine::instruments::plant::{Plant, Voicing};
    use antinode_engine::instruments::string::PluckedString;
    use antinode_engine::instruments::tube::{
        AIR_MODES, AirColumn, AirMode, BEATING_PRESSURE, Cone, Coupled, CoupledPole, Tube, uncoupled_resonance,
        wall_conductance,
    };
    use antinode_engine::instruments::twin::{Twin, twin_of};
    use antinode_engine::instruments::xylophone::{
        BarError, FULL_SCALE_PA as _, Head, MAX_BAR_MODES, MEDIUM_SPEED_M_S, OWN_NOTE, Oscillator, PlayableBar,
        PlayableMode, PlayableResonator, Resonance, Resonances, SHAPE_POINTS, Stroke, Xylophone, factory_bars,
        modal_model,
    };
    use antinode_engine::instruments::{Instrument, Instruments, MEDIUM_SOUND, Setup};
    use antinode_engine::link::{Command, Library, Limits, Link, Measurement, Report, Subject, Telemetry, Verdict};
    use antinode_engine::live::stimulus::{
        CLIPPING_LEVEL, LOUD_NOISE, PROBE_S, Probe, ProbePlan, SWEEP_LOW_HZ, SWEEP_S, SweepOutcome, SweepReport,
        Sweeps, TAIL_S, sweep_high_hz,
    };
    use antinode_engine::live::{Alarm, Phase};
    use antinode_engine::model::{
        BroadPole, CompactModel, Evidence, Interface, LoopMode, LoopModel, MAX_BROAD_POLES, MAX_MODES, MAX_POLES,
        MAX_ROUND_TRIP_S, MODE_SLOTS, MeasuredPoint, ModalModel, Mode, Origin, Remainder, Taps, pole_pair,
    };
    use antinode_engine::safety::{ActuatorPath, Limiter, Watchdog};
    use antinode_engine::settings::{
        ANALOG_BAND_COUNT, AnalogBand, AnalogLoop, AnalogsSettings, BAND_COUNT, BandSettings, BandsSettings,
        BarSettings, ControllerKind, DrumControlSettings, DrumLaw, DrumSettings, GainLimit, InstrumentKind,
        Loudspeaker, MidiBreath, ModalSettings, ModeSettings, NOTCH_COUNT, Notch, PseudoVelocityForm, ReedSettings,
        Scale, SecondInput, SensorKind, Settings, SimulationSettings, Snapshot, StringSettings, TubeDriver,
        TubeSettings, TubeShape, WiringSettings, XylophoneSettings,
    };
    use antinode_engine::simulation::{Frame, Scene, VOICES, Voice};
    use antinode_engine::{Complex64, Engine, Event, Notice, Performance, Signal};
}

#[allow(unused_imports)]
mod lab {
    use antinode_lab::collocated::{
        Figures, Part, PowerCost, impedance, largest_stable_gain, parts, passive_below_hz, widest_phase_deg,
    };
    use antinode_lab::fit::{FitError, FitOptions, Quality, fit};
    use antinode_lab::import::limits::{
        MAX_CHANNELS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_LINE_BYTES, MAX_POINTS, MAX_RECORDS, MAX_SAMPLE_RATE_HZ,
        MAX_SAMPLES, MAX_TEXT_BYTES,
    };
    use antinode_lab::import::{
        Audio, Column, Content, DecimalMark, ImportError, ImportOptions, Imported, model_from_file, plain_name, read,
        read_audio,
    };
    use antinode_lab::measure::{MeasureError, ProbeError, ProbeVerdict, analyse_probe, analyse_sweeps, plan_probe};
    use antinode_lab::model_file::{
        MAX_BYTES, MAX_POINTS as _, ModelFileError, VERSION, from_json, load, save, to_json, validate,
    };
    use antinode_lab::papers::{PAPERS, Paper, Row, Source};
    use antinode_lab::response::Response;
    use antinode_lab::ringdown::{Partial, RingdownError, fit as _, partial_near};
    use antinode_lab::session::{CurvePoint, Message, ModeView, Partial as _, Prediction, Session, Severity};
    use antinode_lab::stability::routh::is_stable;
    use antinode_lab::stability::{
        Margins, Truth, Uncertainty, band_gain_limits, closed_loop_poles, critical_gains, margins, stable_loop_gain,
        stable_region, stable_shares,
    };
    use antinode_lab::wind::{
        Coupling, Kept, Tone, WindError, forget_fingering, import_tube, keep_fingering, tube_from_impedance,
    };
}

#[allow(unused_imports)]
mod fem {
    use antinode_fem::{
        BarMode, BarModes, Cavity, Coupled, Cut, Design, Detail, Energy, Error, FACTORY_NOTES, Geometry, Kind,
        MATERIALS, MAX_AIR_NODES, MAX_MODE_COUNT, MAX_UNKNOWNS, Material, NamedMaterial, Note, Progress, Request,
        Resonance, Resonator, Result, SolvedNote, Strike, Tuned, Wish, bar_modes, factory_note, fit_modulus,
        playable_bar, quietly, resonance, tune, tune_resonator,
    };
}

#[test]
fn a_program_for_the_released_libraries_solves_fits_saves_and_plays_a_bar() {
    use antinode_engine::model::Mode;
    use antinode_engine::settings::Settings;
    use antinode_engine::{Complex64, Engine, Event};
    use antinode_fem::{Geometry, Material, Request, bar_modes, quietly};
    use antinode_lab::fit::{FitOptions, fit};
    use antinode_lab::response::Response;
    use antinode_lab::{model_file, ringdown};

    let request = Request { count: 1, centre_line_only: true, ..Request::default() };
    let bar = bar_modes(&Geometry::F4, &Material::ROSEWOOD, &request, &mut quietly).unwrap();
    let mode = Mode::with_peak(bar.modes[0].frequency_hz, 50.0, Complex64::ONE);

    let frequencies_hz: Vec<f64> = (200..600).map(f64::from).collect();
    let at = |s: Complex64| mode.residue / (s - mode.pole()) + mode.residue.conj() / (s - mode.pole().conj());
    let values = frequencies_hz.iter().map(|hz| at(Complex64::new(0.0, std::f64::consts::TAU * hz))).collect();
    let response = Response { frequencies_hz, values, has_phase: true, coherence: None, damping_per_s: 0.0 };
    let model = fit(&response, &FitOptions { band_hz: None }).unwrap();
    let model = model_file::from_json(&model_file::to_json(&model)).unwrap();
    assert!((model.modes[0].frequency_hz - mode.frequency_hz).abs() < 0.01);

    let (mut engine, _link) = Engine::new(48_000.0);
    let (mut left, mut right) = (vec![0.0; 48_000], vec![0.0; 48_000]);
    engine.set_settings(&Settings::default());
    engine.event(Event::MEDIUM_STRIKE);
    engine.process(&mut left, &mut right);
    let heard = ringdown::partial_near(&left, 48_000.0, 495.7, 0.06).unwrap();
    assert!((heard.frequency_hz - 495.7).abs() < 0.5);
}
