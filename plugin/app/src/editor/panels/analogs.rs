//! The mechanical parts that the analogs amount to, and what they can and cannot do.

use antinode_lab::collocated::{Part, parts, passive_below_hz, widest_phase_deg};
use egui::{Align2, Color32, Id, Painter, Pos2, Rect, Sense, Stroke, Ui, vec2};

use crate::editor::desk::Desk;
use crate::editor::layout::{Cut, PADDING, table_row, well};
use crate::editor::{theme, words};

/// Rounding may take a passive force this far past a quarter turn.
const PASSIVE_DEG: f64 = 90.0 + 1e-6;

#[derive(Clone, Copy)]
enum Symbol {
    Spring,
    Damper,
    Mass,
    Ground,
    /// Something that no parts can do.
    Unbuildable,
}

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
    figures(ui, rect.cut_right(300.0), desk);
    rect.cut_right(PADDING);
    let (painter, parts) = (well(ui, rect), parts(&desk.settings.analogs));
    let rect = rect.shrink2(vec2(8.0, 7.0));
    painter.hline(rect.x_range(), rect.top(), (3.0, theme::WOOD));
    if parts.is_empty() {
        let text = "Nothing is attached to the instrument.";
        theme::text(&painter, rect.center(), Align2::CENTER_CENTER, text, 12.0, theme::FAINT);
    }
    let width = (rect.width() / parts.len().max(1) as f32).min(70.0);
    let mut places = Rect::from_center_size(rect.center(), vec2(width * parts.len() as f32, rect.height()));
    for (index, part) in parts.into_iter().enumerate() {
        let (place, (symbols, size, text)) = (places.cut_left(width), describe(part));
        let colour = if size < 0.0 { theme::WARNING } else { theme::ACCENT };
        chain(&painter, place, symbols, colour);
        let text = if size < 0.0 { format!("{text} No real part does this: it gives out energy.") } else { text };
        ui.interact(place, ui.make_persistent_id(("part", index)), Sense::hover()).on_hover_text(text);
    }
}

/// The chain from the instrument down, a value that is negative if it cannot be built, and words.
fn describe(part: Part) -> (&'static [Symbol], f64, String) {
    use Symbol::{Damper, Ground, Mass, Spring, Unbuildable};
    match part {
        Part::Spring(spring) => (&[Spring, Ground], spring, format!("A spring of {spring:.2} N/m.")),
        Part::Damper(damper) => (&[Damper, Ground], damper, format!("A damper of {damper:.4} N s/m.")),
        Part::Mass(mass) => (&[Mass], mass, format!("A mass of {:.4} g.", 1000.0 * mass)),
        Part::Absorber { frequency_hz, spring, damper, mass } => {
            let parts = format!("{spring:.1} N/m, {damper:.4} N s/m and {:.4} g", 1000.0 * mass);
            (&[Spring, Damper, Mass], damper, format!("An absorber for {}: {parts}.", words::hertz(frequency_hz)))
        }
        Part::Notch { frequency_hz, link, .. } => {
            let text = format!("A damper of {link:.4} N s/m that gives way at {}.", words::hertz(frequency_hz));
            (&[Damper, Mass, Spring, Ground], link, text)
        }
        Part::Relaxation { spring, damper } => {
            (&[Spring, Damper, Ground], damper, format!("{spring:.1} N/m in series with {damper:.4} N s/m."))
        }
        Part::NotchesInSeries(count) => {
            (&[Unbuildable], 1.0, format!("{count} notches in series, which have no analog."))
        }
        Part::Integral => (&[Unbuildable], -1.0, "The pseudo-velocity integral.".to_owned()),
    }
}

fn chain(painter: &Painter, place: Rect, symbols: &[Symbol], colour: Color32) {
    let links = symbols.iter().filter(|symbol| !matches!(symbol, Symbol::Ground)).count();
    let (height, stroke) = (((place.height() - 4.0) / links as f32).min(44.0), Stroke::new(1.5, colour));
    for (index, symbol) in symbols.iter().enumerate() {
        let top = place.center_top() + vec2(0.0, height * index as f32);
        let at = |&(x, down): &(f32, f32)| top + vec2(x, down * height);
        let line = |points: &[(f32, f32)]| _ = painter.line(points.iter().map(at).collect::<Vec<Pos2>>(), stroke);
        match symbol {
            Symbol::Spring => line(&[
                (0.0, 0.0),
                (0.0, 0.15),
                (6.0, 0.25),
                (-6.0, 0.42),
                (6.0, 0.58),
                (-6.0, 0.75),
                (0.0, 0.85),
                (0.0, 1.0),
            ]),
            Symbol::Damper => {
                line(&[(0.0, 0.0), (0.0, 0.45)]);
                line(&[(-4.0, 0.45), (4.0, 0.45)]);
                line(&[(-7.0, 0.25), (-7.0, 0.72), (7.0, 0.72), (7.0, 0.25)]);
                line(&[(0.0, 0.72), (0.0, 1.0)]);
            }
            Symbol::Mass => {
                line(&[(0.0, 0.0), (0.0, 0.5)]);
                painter.rect_filled(Rect::from_min_max(at(&(-8.0, 0.3)), at(&(8.0, 1.0))), 2.0, colour);
            }
            Symbol::Ground => _ = painter.hline(top.x - 10.0..=top.x + 10.0, top.y, (3.0, theme::FAINT)),
            Symbol::Unbuildable => {
                line(&[(0.0, 0.0), (0.0, 0.5), (-9.0, 0.5), (-9.0, 1.0), (9.0, 1.0), (9.0, 0.5), (0.0, 0.5)]);
                theme::text(painter, at(&(0.0, 0.75)), Align2::CENTER_CENTER, "?", theme::BODY, colour);
            }
        }
    }
}

fn figures(ui: &Ui, mut rect: Rect, desk: &Desk) {
    let (analogs, figures) = (desk.settings.analogs, desk.prediction.analogs);
    let delay_s = figures.map(|figures| figures.round_trip_s);
    // Both search the whole band, so they are kept until the settings change.
    let id = Id::unique("passivity");
    let kept = ui.data(|data| data.get_temp(id)).filter(|(question, _)| *question == (analogs, delay_s));
    let answer = || (widest_phase_deg(&analogs), delay_s.map(|delay_s| passive_below_hz(&analogs, delay_s)));
    let (phase_deg, passive_hz) = kept.map_or_else(answer, |(_, answer): ((_, _), _)| answer);
    ui.data_mut(|data| data.insert_temp(id, ((analogs, delay_s), (phase_deg, passive_hz))));

    let passive = passive_hz.map(|hz| match hz {
        0.0 => "nowhere".to_owned(),
        f64::INFINITY => "everywhere".to_owned(),
        _ => format!("up to {}", words::hertz(hz)),
    });
    let gain = figures.map(|figures| match figures.largest_gain {
        f64::INFINITY => "unlimited".to_owned(),
        gain @ 100.0.. => format!("{gain:.0} × these"),
        gain => format!("{gain:.2} × these"),
    });
    let cost = figures.and_then(|figures| figures.cost);
    let effort = cost
        .map_or("Cost of damping".to_owned(), |cost| format!("Dying {} × as fast costs as much as", cost.times_faster));
    let lines = [
        (
            "Positive real",
            Some(if phase_deg <= PASSIVE_DEG { "yes" } else { "no" }.to_owned()),
            "Whether real parts could do this. If so, it is stable on any instrument, without delay.",
        ),
        (
            "Passive with the delay",
            passive,
            "Where the force, coming a round trip late, still takes energy out. The predictor removes the delay.",
        ),
        ("Largest stable gain", gain, "The factor on all these gains at which the loop starts to howl."),
        (
            &effort,
            cost.map(|cost| format!("{:.1} ct", cost.same_force_cents)),
            "The change of mode 1's pitch that takes the same force. Pitch costs about 2Q times as much as decay.",
        ),
    ];
    let height = rect.height() / lines.len() as f32;
    for (name, value, tip) in lines {
        let (line, value) = (rect.cut_top(height), value.unwrap_or("needs a model".to_owned()));
        table_row(ui.painter(), line, &[(name, theme::MUTED, 0.0), (&value, theme::TEXT, 1.0)]);
        ui.interact(line, ui.make_persistent_id(tip), Sense::hover()).on_hover_text(tip);
    }
}
