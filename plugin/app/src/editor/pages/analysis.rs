//! For experts: the Nyquist curve of the open loop, and the poles with and without the controller.

use std::f64::consts::TAU;

use antinode_lab::session::{Partial, Prediction};
use egui::{Align2, Painter, Pos2, Rect, Shape, Ui, pos2, vec2};
use num_complex::Complex64;

use crate::editor::desk::Desk;
use crate::editor::layout::{Cut, GAP, card, well};
use crate::editor::{theme, widgets, words};

/// The pole view's span of frequency, and of decay times to 1/e.
const BAND_HZ: (f64, f64) = (20.0, 20_000.0);
const DECAYS_S: (f64, f64) = (1e-4, 30.0);

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &Desk) {
    if desk.is_following() {
        let text = "With Follow Notes on, the loop changes with every note, so it has no fixed margins or poles.";
        theme::text(&well(ui, rect), rect.center(), Align2::CENTER_CENTER, text, theme::BODY, theme::MUTED);
        return;
    }
    let prediction = &desk.prediction;
    figures(ui, card(ui, rect.cut_bottom(58.0)), prediction);
    rect.cut_bottom(GAP);
    let square = rect.cut_left(rect.height().min(rect.width() / 2.0));
    rect.cut_left(GAP);
    let note = "The loop howls when the curve passes through 1. Magnitudes are compressed.";
    nyquist(&titled(ui, square, "Nyquist curve of the open loop", note), prediction);
    poles(
        &titled(
            ui,
            rect,
            "Poles, by frequency and time to fall by 60 dB",
            "Rings are the instrument's own; crosses are the closed loop's.",
        ),
        prediction,
    );
}

/// Returns a painter for the room under the title.
fn titled(ui: &Ui, rect: Rect, title: &str, note: &str) -> Painter {
    let (painter, mut rect) = (well(ui, rect), rect.shrink(12.0));
    theme::text(&painter, rect.cut_top(20.0).min, Align2::LEFT_TOP, title, theme::LARGE, theme::TEXT);
    theme::text(&painter, rect.cut_top(24.0).min, Align2::LEFT_TOP, note, theme::SMALL, theme::FAINT);
    painter.with_clip_rect(rect)
}

fn figures(ui: &Ui, mut rect: Rect, prediction: &Prediction) {
    let Some(margins) = prediction.margins else {
        let text = match prediction.model {
            Some(_) => "This controller is not linear, so it has no margins and no poles.",
            None => "There is no model to analyse. Measure the instrument, or choose a simulated one.",
        };
        theme::text(ui.painter(), rect.center(), Align2::CENTER_CENTER, text, theme::BODY, theme::MUTED);
        return;
    };
    let bounded = |value: f64, unit: &str| {
        if value.is_finite() { format!("{:.1}{unit}", value.abs()) } else { "unlimited".to_owned() }
    };
    let slowest = prediction.poles.iter().min_by(|a, b| a.decay_s.recip().total_cmp(&b.decay_s.recip()));
    let slowest = slowest.map_or("none".to_owned(), |pole| {
        format!("{} at {}", words::ring(pole.decay_s), words::hertz(pole.frequency_hz))
    });
    let figures = [
        (
            "Closed loop",
            if margins.is_stable { "stable" } else { "unstable" }.to_owned(),
            "By the Nyquist criterion, with the loop's delay.",
        ),
        ("Gain may rise by", bounded(margins.gain_up_db, " dB"), "The upper gain margin."),
        ("Gain may fall by", bounded(margins.gain_down_db, " dB"), "The lower gain margin."),
        ("Phase may turn by", bounded(margins.phase_deg, "°"), "The phase margin."),
        ("Longest ring", slowest, "The pole nearest to instability, and its time to fall by 60 dB."),
    ];
    let width = rect.width() / figures.len() as f32;
    for (name, value, tip) in figures {
        let colour = if margins.is_stable { theme::TEXT } else { theme::WARNING };
        widgets::figure(ui, rect.cut_left(width), name, &value, colour).on_hover_text(tip);
    }
}

/// A magnitude `m` is drawn at the radius `m / (1 + m)`, so that the whole curve fits and 1 lies halfway out.
fn nyquist(painter: &Painter, prediction: &Prediction) {
    let (centre, radius) = (painter.clip_rect().center(), painter.clip_rect().size().min_elem() / 2.0 - 2.0);
    let at = |value: Complex64| {
        let squeezed = value / (1.0 + value.norm());
        centre + radius * vec2(squeezed.re as f32, -squeezed.im as f32)
    };
    painter.hline(centre.x - radius..=centre.x + radius, centre.y, (1.0, theme::GRID));
    painter.vline(centre.x, centre.y - radius..=centre.y + radius, (1.0, theme::GRID));
    for (magnitude, name) in [(0.25, "−12"), (1.0, "0 dB"), (4.0, "+12"), (100.0, "+40")] {
        let top = at(Complex64::new(0.0, magnitude));
        painter.circle_stroke(
            centre,
            centre.y - top.y,
            (1.0, if magnitude == 1.0 { theme::HOVERED } else { theme::GRID }),
        );
        theme::text(painter, top + vec2(4.0, 2.0), Align2::LEFT_TOP, name, 10.5, theme::FAINT);
    }

    // Between two points the delay turns the phase, so the way from one to the next is an arc.
    let delay_s = prediction.model.as_ref().map_or(0.0, |model| model.round_trip_s());
    let mut curve: Vec<Pos2> = Vec::new();
    for pair in prediction.curve.windows(2).filter(|pair| pair.iter().all(|point| point.open_loop.norm() > 0.0)) {
        let (from, to) = (pair[0].open_loop, pair[1].open_loop);
        let lag = TAU * delay_s * (pair[1].frequency_hz - pair[0].frequency_hz);
        let way = (to / from * Complex64::cis(lag)).ln() - Complex64::new(0.0, lag);
        let steps = (way.im.abs() as f32 * at(from).distance(centre) / 6.0).ceil().clamp(1.0, 24.0) as u32;
        curve.extend((0..steps).map(|step| at(from * (way * f64::from(step) / f64::from(steps)).exp())));
    }
    curve.retain(|point| point.is_finite());
    curve.dedup_by(|a, b| a.distance_sq(*b) < 1.0);
    if curve.len() < 2 {
        let text = "No feedback: move a control to see its curve.";
        theme::text(painter, centre + vec2(0.0, 0.68 * radius), Align2::CENTER_TOP, text, theme::BODY, theme::MUTED);
    }
    painter.line(curve, (1.5, theme::ACCENT));
    let critical = at(Complex64::ONE);
    painter.circle_filled(critical, 4.0, theme::WARNING);
    theme::text(painter, critical + vec2(7.0, 3.0), Align2::LEFT_TOP, "1", theme::BODY, theme::WARNING);
}

fn poles(painter: &Painter, prediction: &Prediction) {
    let mut rect = painter.clip_rect();
    let (below, beside) = (rect.cut_bottom(18.0), rect.cut_left(48.0));
    let growing = rect.cut_top(24.0);
    painter.rect_filled(growing, 0.0, theme::DANGER.gamma_multiply(0.15));
    theme::text(painter, pos2(beside.left(), growing.center().y), Align2::LEFT_CENTER, "Grows", 10.5, theme::WARNING);
    let share = |value: f64, (low, high): (f64, f64)| ((value / low).ln() / (high / low).ln()).clamp(0.0, 1.0) as f32;
    let x = |hz: f64| rect.left() + rect.width() * share(hz, BAND_HZ);
    let y = |decay_s: f64| {
        if decay_s < 0.0 { growing.center().y } else { rect.bottom() - rect.height() * share(decay_s, DECAYS_S) }
    };
    for (hz, name) in [(50.0, "50 Hz"), (200.0, "200 Hz"), (1000.0, "1 kHz"), (3000.0, "3 kHz"), (10_000.0, "10 kHz")] {
        painter.vline(x(hz), rect.y_range(), (1.0, theme::GRID));
        theme::text(painter, pos2(x(hz), below.center().y), Align2::CENTER_CENTER, name, 10.5, theme::FAINT);
    }
    for (t60_s, name) in
        [(0.001, "1 ms"), (0.01, "10 ms"), (0.1, "100 ms"), (1.0, "1 s"), (10.0, "10 s"), (100.0, "100 s")]
    {
        let y = y(t60_s / words::T60_PER_DECAY);
        painter.hline(rect.x_range(), y, (1.0, theme::GRID));
        theme::text(painter, pos2(beside.left(), y), Align2::LEFT_CENTER, name, 10.5, theme::FAINT);
    }

    let at = |pole: Partial| (pole.frequency_hz >= BAND_HZ.0).then(|| pos2(x(pole.frequency_hz), y(pole.decay_s)));
    let natural = prediction.model.iter().flat_map(|model| &model.modes[..model.resonances]);
    for centre in natural.filter_map(|mode| at(mode.current.into())) {
        painter.circle_stroke(centre, 6.5, (1.0, theme::MUTED));
    }
    for (centre, pole) in prediction.poles.iter().filter_map(|&pole| Some((at(pole)?, pole))) {
        let colour = if pole.decay_s < 0.0 { theme::WARNING } else { theme::ACCENT };
        let stroke = |arm| Shape::line_segment([centre - arm, centre + arm], (1.8, colour));
        painter.extend([vec2(3.5, 3.5), vec2(3.5, -3.5)].map(stroke));
    }
}
