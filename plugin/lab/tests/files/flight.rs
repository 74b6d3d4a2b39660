//! The flight recorder's takes.

use std::fs;

use antinode_engine::live::Phase;
use antinode_engine::model::Glide;
use antinode_engine::settings::InstrumentKind;
use antinode_engine::{Doubt, Notice};
use antinode_lab::take::{EntryKind, State};

use crate::support::RATE_HZ;
use crate::wired::{Scripted, Wired, opened, saved, takes};

#[test]
fn a_take_has_the_last_30_s_within_72_db_of_their_peak() {
    let mut wired = Wired::armed();
    wired.run(40.0);
    let (facts, audio) = opened(saved(wired.session.recorder()));
    let (start, frames) = ((facts.start_s * RATE_HZ).round() as usize, audio.channels[0].len());
    assert!((30.0..31.1).contains(&(frames as f64 / RATE_HZ)) && wired.frames.len() - start - frames < 3000);
    for (channel, samples) in audio.channels.iter().enumerate() {
        let truth = wired.frames[start..].iter().map(|frame| frame[channel]);
        let peak = truth.clone().fold(0.0, |peak, sample| sample.abs().max(peak));
        let worst = truth.zip(samples).fold(0.0, |worst, (truth, kept)| (truth - kept).abs().max(worst));
        assert!(peak > 1e-4 && worst < peak / 4000.0, "{worst} of {peak}");
    }
    assert!(facts.gaps_s.is_empty() && facts.entries.is_empty(), "{:?} {:?}", facts.gaps_s, facts.entries);
    assert!(facts.readings.len() > 600 && facts.readings.iter().all(|reading| reading.state == State::Armed));
}

#[test]
fn the_30_s_before_a_stop_are_saved_although_the_host_then_runs_far_ahead() {
    let mut wired = Wired::armed();
    wired.run(35.0);
    wired.spoil();
    let stopped_s = wired.frames.len() as f64 / RATE_HZ;
    wired.is_polled = false;
    wired.run(100.0);
    wired.is_polled = true;
    wired.run(0.2);

    let [path] = &takes(&wired.folder(), "stopped")[..] else { panic!("one take") };
    assert_eq!(wired.session.recorder().status().kept.as_ref(), Some(path));
    let (facts, audio) = opened(fs::read(path).unwrap());
    let [stop] = &facts.entries[..] else { panic!("{:?}", facts.entries) };
    assert_eq!((stop.kind, &stop.text), (EntryKind::Stop, &format!("Control stopped. {}", Notice::BadInput)));
    assert!(stop.time_s >= 30.0 && (facts.start_s + stop.time_s - stopped_s).abs() < 0.01 && facts.gaps_s.is_empty());
    let (before, after) = audio.channels[1].split_at(((stop.time_s + 0.05) * RATE_HZ) as usize);
    assert!(before[..100].iter().any(|&sample| sample != 0.0) && after.iter().all(|&sample| sample == 0.0));
}

#[test]
fn what_a_fast_host_made_the_recorder_miss_is_marked_and_silent() {
    let mut wired = Wired::armed();
    wired.is_polled = false;
    wired.run(5.0);
    wired.is_polled = true;
    wired.run(1.0);
    let (facts, audio) = opened(saved(wired.session.recorder()));
    let [[from_s, to_s]] = facts.gaps_s[..] else { panic!("{:?}", facts.gaps_s) };
    assert!((from_s - 1.7).abs() < 0.1 && (to_s - 5.2).abs() < 0.1, "from {from_s} to {to_s} s");
    let gap = (from_s * RATE_HZ).round() as usize..(to_s * RATE_HZ).round() as usize;
    for (at, (kept, truth)) in audio.channels[0].iter().zip(&wired.frames).enumerate() {
        assert!(if gap.contains(&at) { *kept == 0.0 } else { (kept - truth[0]).abs() < 1e-5 }, "frame {at}");
    }
    assert_eq!(wired.session.telemetry().phase, Phase::Armed);
}

#[test]
fn only_the_newest_takes_stay_and_disarming_never_pushes_a_guards_stop_out() {
    let mut wired = Wired::armed();
    let own = wired.folder().join("stopped-2020-01-01T000000.000Z-1-1 in Oslo.wav");
    fs::write(&own, "renamed by the user").unwrap();
    let mut kept = Vec::new();
    for round in 0..10 {
        if round < 6 {
            wired.spoil();
        }
        wired.settings.arm = false;
        wired.run(1.2);
        kept.push(wired.session.recorder().status().kept.unwrap());
        wired.settings.arm = true;
        wired.run(0.1);
    }
    assert_eq!(takes(&wired.folder(), "stopped"), [&[own], &kept[2..6]].concat());
    assert_eq!(takes(&wired.folder(), "disarmed"), kept[8..]);
}

#[test]
fn of_pauses_in_quick_succession_the_first_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut scripted = Scripted::new(folder.path());
    for phase in [Phase::Armed, Phase::Recovering].repeat(5) {
        scripted.telemetry.phase = phase;
        scripted.run(2.0);
    }
    let [path] = &takes(folder.path(), "stopped")[..] else { panic!("one take") };
    let last = opened(fs::read(path).unwrap()).0.entries.pop().unwrap();
    assert_eq!((last.time_s, last.text.as_str()), (2.0, "Control paused."));
}

#[test]
fn a_take_holds_the_estimate_even_where_that_is_no_number() {
    let folder = tempfile::tempdir().unwrap();
    let mut scripted = Scripted::new(folder.path());
    let (estimate, glide) = (&mut scripted.telemetry.estimate, Some(Glide { pitch: 2.5, loss: 6.0 }));
    (estimate.round_trip_s, estimate.gain, estimate.glide) = (0.005, 1.5, glide);
    let mode = &mut estimate.modes[1];
    (mode.gain_db, mode.phase_deg, mode.decay_s) = (4.0, -20.0, f64::INFINITY);
    (mode.trust, mode.doubt) = (0.25, Some(Doubt::Hand));
    scripted.run(1.0);
    let reading = opened(saved(&scripted.recorder)).0.readings.pop().unwrap();
    assert_eq!((reading.round_trip_s, reading.gain, reading.glide, reading.modes.len()), (0.005, 1.5, glide, 3));
    let mode = &reading.modes[1];
    assert_eq!((mode.mode, mode.frequency_hz, mode.gain_db, mode.phase_deg), (2, 200.0, 4.0, -20.0));
    assert_eq!((mode.decay_s, mode.trust, mode.doubt.as_deref()), (0.0, 0.25, Some("hand")));
}

#[test]
fn outside_live_nothing_is_kept_and_nothing_is_written() {
    let mut wired = Wired::new();
    (wired.settings.instrument, wired.settings.arm) = (InstrumentKind::Bar, true);
    wired.session.post(antinode_lab::session::Severity::Error, "Something else.");
    wired.run(1.0);
    wired.engine = wired.session.activate(RATE_HZ);
    wired.run(1.0);
    assert!(wired.session.recorder().take().is_none() && !wired.folder().exists());

    let mut wired = Wired::armed();
    wired.settings.instrument = InstrumentKind::Bar;
    wired.run(0.1);
    assert!(wired.session.recorder().take().is_none());
    assert_eq!(takes(&wired.folder(), "disarmed").len(), 1);
}
