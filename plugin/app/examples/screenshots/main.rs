//! Draws the manual's screenshots from the real editor on a running engine.
//!
//! With no argument it writes those of the manual into `assets/`. With a folder it writes every page there, at the
//! default and the smallest size.

mod raster;
#[path = "../../tests/editor/rig.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod rig;

use std::fs::File;
use std::path::{Path, PathBuf};

use antinode::editor::{DEFAULT_SIZE, EditorContext, SMALLEST_SIZE};
use antinode_engine::Event;
use antinode_engine::live::Phase;
use anyhow::Result;
use egui_kittest::Harness;
use raster::Textures;
use rig::Rig;

const IN_THE_MANUAL: [&str; 8] = ["play", "imitation", "guitar", "setup", "live", "bands", "model", "workshop"];

struct Studio {
    rig: Rig,
    textures: Textures,
    /// Where every page goes, and the end of its name.
    review: Option<(PathBuf, &'static str)>,
}

impl Studio {
    fn new(size: [u32; 2], review: Option<(PathBuf, &'static str)>) -> Self {
        let textures = Textures::default();
        let rig = Rig::build(EditorContext::default(), size, Harness::builder().renderer(textures.clone()));
        Self { rig, textures, review }
    }

    fn shoot(&mut self, name: &str) -> Result<()> {
        let assets = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets");
        let path = match &self.review {
            Some((folder, size)) => folder.join(format!("{name}-{size}.png")),
            None if name == "perform" => assets.join("screenshot.png"),
            None if IN_THE_MANUAL.contains(&name) => assets.join(format!("screenshots/{name}.png")),
            None => return Ok(()),
        };
        self.rig.harness.remove_cursor();
        self.rig.run(0.06);
        let harness = &self.rig.harness;
        let size = harness.ctx.content_rect().size();
        let primitives = harness.ctx.tessellate(harness.output().shapes.clone(), 1.0);
        let pixels = self.textures.render(&primitives, [size.x as usize, size.y as usize], 1.0);
        path.parent().map(std::fs::create_dir_all).transpose()?;
        let mut encoder = png::Encoder::new(File::create(&path)?, size.x as u32, size.y as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        encoder.write_header()?.write_image_data(&pixels)?;
        println!("{}", path.display());
        Ok(())
    }

    /// Plays a few times, so that the spectrogram fills and the last strike has been heard.
    fn play(&mut self, strikes: usize, strike: impl Fn(&mut Rig)) {
        for _ in 0..strikes {
            strike(&mut self.rig);
            self.rig.run(1.6);
            std::thread::sleep(std::time::Duration::from_millis(150));
        }
        strike(&mut self.rig);
        self.rig.run(0.2);
    }

    fn simulations(&mut self) -> Result<()> {
        let strike = |rig: &mut Rig| drop(rig.click("Instrument drawing"));
        self.shoot("new")?;
        self.rig.click("Play");
        let retuned = [("mode1_pitch", "193.7"), ("mode1_decay", "6"), ("mode2_pitch", "-100"), ("mode2_decay", "4")];
        self.rig.automate(&retuned);
        self.rig.automate(&[("simulated_latency", "5"), ("strike_position", "35")]);
        self.play(3, strike);
        self.shoot("play")?;
        for (label, name) in [
            ("Macros tab", "macros"),
            ("Morph tab", "morph"),
            ("Analysis", "analysis"),
            ("Options", "options"),
            ("Model", "no-model"),
            ("Set up", "wiring"),
        ] {
            self.rig.click(label);
            self.shoot(name)?;
        }
        self.rig.click("Play");
        self.rig.click("Reset");
        self.rig.automate(&[("controller", "Bands"), ("simulated_latency", "0"), ("band1_frequency", "525.2")]);
        self.rig.click("Cancel old peak");
        self.play(3, strike);
        self.shoot("bands")?;
        let pairs =
            [("String", "Analogs"), ("String", "Modal"), ("Drum", "Drum"), ("Tube", "Reed"), ("Xylophone", "Modal")];
        for (instrument, controller) in pairs.into_iter().filter(|_| self.review.is_some()).collect::<Vec<_>>() {
            self.rig.automate(&[("instrument", instrument), ("controller", controller)]);
            self.rig.automate(&[("analog_damper", "0.01"), ("analog_spring", "20"), ("drum_pitch", "200")]);
            self.play(1, strike);
            self.shoot(&format!("{instrument}-{controller}").to_lowercase())?;
            self.rig.click("Stop");
        }
        self.rig.automate(&[("instrument", "Bar"), ("controller", "Modal")]);
        self.rig.click("Workshop");
        self.rig.wait_for("Hz, vertical");
        self.shoot("workshop")?;
        Ok(())
    }

    fn perform(&mut self) -> Result<()> {
        for label in ["Guitar", "Ring: Endless", "Harmonics: Odd"] {
            self.rig.click(label);
        }
        self.rig.automate(&[("simulated_latency", "5")]);
        for note in [48, 56, 62] {
            self.rig.instance().session.send(Event::NoteOn { note, velocity: Event::MEDIUM_VELOCITY });
            self.rig.run(0.8);
        }
        self.shoot("perform")?;
        for label in ["Stop", "Bar", "Ring: Natural", "Harmonics: All", "Following tab"] {
            self.rig.click(label);
        }
        self.shoot("following")?;

        let folder = tempfile::tempdir()?;
        let bell = folder.path().join("bell.wav");
        rig::write_stroke(&bell, &[(392.0, 0.9, 1.0), (1117.0, 0.45, 0.6), (2078.0, 0.5, 0.4), (3230.0, 0.1, 0.2)]);
        self.rig.drop_file(&bell);
        self.rig.wait_for("partials matched");
        self.play(0, |rig| drop(rig.click("Strike")));
        self.shoot("perform-imitation")?;
        self.rig.click("Details");
        self.play(2, |rig| drop(rig.click("Strike")));
        self.shoot("imitation")
    }

    fn guitar(&mut self) -> Result<()> {
        let session = self.rig.instance().session.clone();
        let press = |note: u8| session.send(Event::NoteOn { note, velocity: Event::MEDIUM_VELOCITY });
        self.rig.automate(&[("instrument", "String"), ("string_model", "Guitar"), ("simulated_latency", "5")]);
        self.rig.click("Play");
        self.rig.click("Strum");
        self.rig.run(1.0);
        self.shoot("guitar-open")?;
        self.rig.click("Stop");
        self.rig.automate(&[("follow_notes", "On"), ("mode1_sustain", "24"), ("mode2_sustain", "16")]);
        self.rig.run(2.0);
        self.shoot("guitar-listening")?;
        for note in [48, 56, 62] {
            press(note);
            self.rig.run(0.8);
        }
        self.shoot("guitar")?;
        session.send(Event::AllNotesOff);
        self.rig.automate(&[("mode1_sustain", "100"), ("ceiling", "-18")]);
        self.rig.run(0.5);
        press(67);
        self.rig.run(1.5);
        self.shoot("guitar-limit")?;
        self.rig.click("Analysis");
        self.shoot("guitar-analysis")
    }

    fn live(&mut self) -> Result<()> {
        for label in ["Set up", "It is wired: go Live", "Start the sound check"] {
            self.rig.click(label);
        }
        self.rig.run(1.2);
        self.shoot("sound-check")?;
        self.rig.play_soft_and_hard(40.0);
        self.rig.click("Start measuring");
        self.rig.wait_while(&[Phase::Measuring, Phase::Fitting]);
        self.shoot("setup")?;
        self.rig.click("Model");
        self.shoot("model")?;
        self.rig.click("Import…");
        self.shoot("import")?;
        self.rig.click("Cancel");
        self.rig.arm();
        self.rig.click("Play");
        self.rig.automate(&[("mode1_pitch", "500"), ("mode1_decay", "2"), ("mode2_pitch", "30")]);
        self.play(3, Rig::tap);
        self.shoot("live")?;
        if self.review.is_some() {
            self.rig.automate(&[("mode1_pitch", "40"), ("mode1_decay", "1")]);
            self.rig.click("Perform");
            for hand_per_s in [[0.0; 8], [40.0; 8]].concat() {
                self.rig.wires.hand_per_s = hand_per_s;
                self.play(0, Rig::tap);
            }
            self.shoot("eased")?;
            self.rig.wires.hand_per_s = 0.0;
            self.rig.click("Play");
            self.rig.automate(&[("follow_notes", "On")]);
            self.rig.run(0.5);
            self.play(0, Rig::tap);
            self.shoot("live-following")?;
            self.rig.automate(&[("follow_notes", "Off")]);
        }
        let folder = tempfile::tempdir()?;
        self.rig.instance().session.recorder().write_to(folder.path().join("flight"));
        self.rig.click("Stop");
        self.rig.run(1.2);
        self.rig.click("Options");
        self.shoot("recorder")?;
        self.rig.click("Play");
        self.rig.automate(&[("instrument", "Measured")]);
        self.rig.click("Presets");
        self.shoot("presets")
    }
}

fn main() -> Result<()> {
    let studios = match std::env::args_os().nth(1).map(PathBuf::from) {
        None => vec![(DEFAULT_SIZE, None)],
        Some(folder) => {
            vec![(DEFAULT_SIZE, Some((folder.clone(), "default"))), (SMALLEST_SIZE, Some((folder, "smallest")))]
        }
    };
    for (size, review) in studios {
        let mut studio = Studio::new(size, review);
        studio.simulations()?;
        studio.live()?;
        Studio::new(size, studio.review.clone()).perform()?;
        Studio::new(size, studio.review).guitar()?;
    }
    Ok(())
}
