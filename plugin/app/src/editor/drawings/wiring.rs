//! The loop of `Live`. Each half lights up while it carries signal.

use antinode_engine::dsp::db_from_gain;
use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::editor::desk::Desk;
use crate::editor::layout::well;
use crate::editor::{theme, widgets};

pub fn wiring(ui: &Ui, rect: Rect, desk: &Desk) {
    let (painter, rect) = (well(ui, rect), rect.shrink2(vec2(14.0, 16.0)));
    let size = vec2((0.2 * rect.width()).min(120.0), (0.36 * rect.height()).min(52.0));
    let column = |index: f32| rect.left() + size.x / 2.0 + index * (rect.width() - size.x) / 3.0;
    let tall = |index: f32| Rect::from_center_size(pos2(column(index), rect.center().y), vec2(size.x, rect.height()));
    let (instrument, interface) = (tall(0.0), tall(3.0));
    block(&painter, instrument, ["Instrument", "free to ring"], theme::WOOD);
    block(&painter, interface, ["Antinode", "audio interface"], theme::ACCENT);

    let halves = [
        (-1.0, [["Sensor", "piezo or pickup"], ["Preamp", "high impedance"]], "Input 1", theme::SENSOR),
        (1.0, [["Actuator", "exciter or coil"], ["Amplifier", "start low"]], "Output 1", theme::ACTUATOR),
    ];
    for ((side, names, port, colour), peak) in
        halves.into_iter().zip([desk.telemetry.sensor_peak, desk.telemetry.actuator_peak])
    {
        let y = rect.center().y + side * (rect.height() - size.y) / 2.0;
        let blocks = [1.0, 2.0].map(|index| Rect::from_center_size(pos2(column(index), y), size));
        blocks.into_iter().zip(names).for_each(|(rect, names)| block(&painter, rect, names, colour));
        let level = if desk.is_live() && desk.is_running() { widgets::meter_share(db_from_gain(peak)) } else { 0.0 };
        let stroke = Stroke::new(1.5 + 2.0 * level, theme::FAINT.lerp_to_gamma(colour, (2.0 * level).min(1.0)));
        for pair in [instrument, blocks[0], blocks[1], interface].windows(2) {
            let (left, right) = (pos2(pair[0].right() + 2.0, y), pos2(pair[1].left() - 2.0, y));
            if side < 0.0 { arrow(&painter, left, right, stroke) } else { arrow(&painter, right, left, stroke) }
        }
        theme::text(&painter, pos2(interface.center().x, y), Align2::CENTER_CENTER, port, theme::BODY, colour);
    }
}

fn block(painter: &Painter, rect: Rect, [name, note]: [&str; 2], colour: Color32) {
    painter.rect(rect, 5.0, theme::CARD, (1.0, colour), StrokeKind::Inside);
    theme::text(painter, rect.center() + vec2(0.0, 1.0), Align2::CENTER_BOTTOM, name, theme::BODY, theme::TEXT);
    theme::text(painter, rect.center() + vec2(0.0, 2.0), Align2::CENTER_TOP, note, 10.5, theme::FAINT);
}

fn arrow(painter: &Painter, from: Pos2, to: Pos2, stroke: Stroke) {
    let back = 8.0 * (from - to).normalized();
    painter.line_segment([from, to + back], stroke);
    let head = vec![to, to + back + 0.6 * back.rot90(), to + back - 0.6 * back.rot90()];
    painter.add(Shape::convex_polygon(head, stroke.color, Stroke::NONE));
}
