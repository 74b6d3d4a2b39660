//! The flight recorder's log.

use std::fs;
use std::time::{Duration, SystemTime};

use antinode_engine::flight::Tap;
use antinode_engine::link::Telemetry;
use antinode_engine::live::Phase;
use antinode_engine::settings::{ControllerKind, InstrumentKind};
use antinode_engine::{Doubt, Event, Notice};
use antinode_lab::flight::{FULL_LOG_BYTES, LOG, OLDER_LOG, Recorder};
use antinode_lab::session::{Message, Severity};

use crate::support::RATE_HZ;
use crate::wired::{Scripted, Wired, log, opened, saved};

const BEGAN: &str = "Control began, with the Bands controller.";

type Act = fn(&mut Wired);

#[test]
fn the_log_says_once_why_control_ended_whatever_ended_it() {
    let (bad_input, needs_model) = (Notice::BadInput.to_string(), Notice::NeedsModel.to_string());
    let endings: [(Act, &str); 9] = [
        (Wired::spoil, &bad_input),
        (|wired| wired.settings.controller = ControllerKind::Modal, &needs_model),
        (|wired| wired.settings.arm = false, "Arm was switched off."),
        (|wired| wired.settings.bypass = true, "Bypass is on."),
        (|wired| wired.settings.measure = true, "Measure was pressed."),
        (|wired| wired.settings.instrument = InstrumentKind::Bar, "Another instrument was chosen."),
        (|wired| wired.session.send(Event::Stop), "Stop was pressed."),
        (|wired| wired.engine.disarm(), "The host loaded a saved state."),
        (|wired| wired.engine = wired.session.activate(RATE_HZ), "The host deactivated the plugin."),
    ];
    for (end, reason) in endings {
        let mut wired = Wired::armed();
        end(&mut wired);
        wired.run(0.2);
        let log = log(&wired.folder());
        let verb = if wired.settings.bypass { "paused" } else { "stopped" };
        assert!(log[0].starts_with("Live began, at 48000 Hz"), "{log:?}");
        assert_eq!(log[1..3], [BEGAN, &format!("Control {verb}. {reason}")]);
        // After a new activation, Arm still shows On.
        let is_advice = |line: &String| reason.contains("deactivated") && line.contains("again");
        assert!(log[3..].iter().all(|line| line.starts_with("Live ") || is_advice(line)), "{log:?}");
        assert_eq!(log.iter().any(is_advice), reason.contains("deactivated"), "{log:?}");
    }
}

#[test]
fn a_probe_that_refuses_gives_its_reason_to_the_log() {
    let mut wired = Wired::new();
    wired.measure();
    (wired.gain, wired.settings.arm) = (-wired.gain, true);
    wired.run(15.0);
    let (log, refusal) = (log(&wired.folder()), wired.session.messages().pop().unwrap().text);
    assert!(log.iter().any(|line| line.starts_with("Measured: 1 resonance")), "{log:?}");
    assert!(refusal.contains("polarity"), "{refusal}");
    assert_eq!(log.last(), Some(&format!("The loop was not armed. {refusal}")));
}

#[test]
fn a_host_that_stops_running_an_armed_plugin_is_logged_with_the_time() {
    let mut wired = Wired::armed();
    let before = SystemTime::now();
    std::thread::sleep(Duration::from_millis(1100));
    wired.session.poll();
    wired.session.poll();
    let text = fs::read_to_string(wired.folder().join(LOG)).unwrap();
    let time = humantime::parse_rfc3339(text.lines().last().unwrap().split(' ').next().unwrap()).unwrap();
    assert!((before..=SystemTime::now()).contains(&time), "{text}");
    wired.run(0.1);
    let wanted =
        [BEGAN, "Control paused. The host is not running the plugin.", "The host is running the plugin again."];
    assert_eq!(log(&wired.folder())[1..], wanted);
}

fn doubt(scripted: &mut Scripted, modes: &[usize], doubt: Option<Doubt>, seconds: f64) {
    for &slot in modes {
        let mode = &mut scripted.telemetry.estimate.modes[slot];
        (mode.doubt, mode.trust) = (doubt, if doubt.is_some() { 0.2 } else { 1.0 });
    }
    scripted.run(seconds);
}

#[test]
fn a_doubt_that_flickers_is_one_easing_and_one_return() {
    let folder = tempfile::tempdir().unwrap();
    let mut scripted = Scripted::new(folder.path());
    for _ in 0..50 {
        doubt(&mut scripted, &[0, 2], Some(Doubt::Hand), 0.2);
        doubt(&mut scripted, &[0, 2], None, 0.3);
    }
    doubt(&mut scripted, &[1], Some(Doubt::Loop), 3.0);
    doubt(&mut scripted, &[1], Some(Doubt::Pitch), 3.0);
    let wanted = [
        format!("Modes 1, 3 are eased off. {}", Doubt::Hand),
        format!("Mode 2 is eased off. {}", Doubt::Loop),
        "Modes 1, 3 have been back under control for 2 s.".to_owned(),
        format!("Mode 2 is eased off. {}", Doubt::Pitch),
    ];
    assert_eq!(log(folder.path())[2..], wanted);
}

#[test]
fn a_restless_mode_gets_a_line_in_ten_seconds_and_the_rest_are_counted() {
    let folder = tempfile::tempdir().unwrap();
    let mut scripted = Scripted::new(folder.path());
    for _ in 0..100 {
        doubt(&mut scripted, &[0], Some(Doubt::Hand), 0.5);
        doubt(&mut scripted, &[0], None, 2.5);
    }
    assert!(opened(saved(&scripted.recorder)).0.entries.len() >= 20);
    scripted.telemetry.phase = Phase::Disarmed;
    scripted.run(0.1);
    let log = log(folder.path());
    let told = log.iter().filter(|line| line.starts_with("Mode 1")).count();
    let counts = log.iter().filter_map(|line| line.strip_prefix("Lines about modes that were left out: "));
    let left_out: usize = counts.map(|count| count.trim_end_matches('.').parse::<usize>().unwrap()).sum();
    assert!(told <= 20 + 30 && told + left_out == 200, "{told} told, {left_out} left out");
    assert_eq!(log.last().unwrap(), "Control stopped.");
}

#[test]
fn instances_that_share_the_log_keep_their_lines_whole_and_its_size_bounded() {
    let (folder, text) = (tempfile::tempdir().unwrap(), "word ".repeat(100));
    let write = || {
        let ((mut tap, feed), recorder, mut telemetry) = (Tap::new(RATE_HZ), Recorder::default(), Telemetry::default());
        recorder.write_to(folder.path().to_owned());
        telemetry.settings.instrument = InstrumentKind::Live;
        tap.observe(&telemetry);
        recorder.poll(Some(feed), &[]);
        for serial in 0..2000 {
            let message = Message { severity: Severity::Info, text: format!("{text}\n{serial}"), serial };
            assert_eq!(recorder.poll(None, &[message]), None);
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(write))));
    let [newer, older] = [LOG, OLDER_LOG].map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
    // Each of the four may add a line after it saw room.
    let most = FULL_LOG_BYTES + 4 * 600;
    assert!((FULL_LOG_BYTES..most).contains(&(older.len() as u64)) && (newer.len() as u64) < most);
    let is_whole = |line: &str| line.matches(" s  ").count() == 1 && (line.contains(&text) || line.contains("Live"));
    assert!(older.lines().chain(newer.lines()).all(is_whole) && newer.ends_with(" 1999\n"));
}

#[test]
fn a_folder_that_cannot_be_written_is_reported_once_and_harms_nothing() {
    let (mut wired, mut sound) = (Wired::new(), Wired::new());
    fs::write(wired.folder(), "a file is in the way").unwrap();
    for rig in [&mut wired, &mut sound] {
        for arm in [false, true, false, true] {
            (rig.tone, rig.settings.arm) = (0.01, arm);
            rig.run(1.5);
        }
    }
    let [message] = &wired.session.messages()[..] else { panic!("{:?}", wired.session.messages()) };
    assert!(message.severity == Severity::Warning && message.text.contains("cannot write"), "{message:?}");
    assert!(wired.frames == sound.frames && wired.session.telemetry().phase == Phase::Armed);
    assert!(opened(saved(wired.session.recorder())).0.entries.iter().any(|entry| entry.text == BEGAN));
}
