//! Line plots and shaded maps, saved as PNG, for the command line.

use std::ops::Range;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use crate::files;

const WIDTH: u32 = 1100;
const PANEL_HEIGHT: u32 = 420;
/// The pixels that a mark's number takes.
const MARK_WIDTH: i32 = 18;
const FONT: &str = "sans-serif";
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

/// A shaded rectangle, such as one bin of a spectrogram.
pub struct Cell {
    pub corners: [(f64, f64); 2],
    /// From 0 (white) to 1 (black).
    pub darkness: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Stroke {
    Plain,
    Broken,
    Wide,
}

struct Series {
    label: String,
    points: Vec<(f64, f64)>,
    stroke: Stroke,
}

/// One pair of axes. They fit the data unless a range is given; points that are not finite are left out.
#[derive(Default)]
pub struct Plot {
    title: String,
    x_label: String,
    y_label: String,
    log_x: bool,
    x_range: Option<Range<f64>>,
    y_range: Option<Range<f64>>,
    series: Vec<Series>,
    cells: Vec<Cell>,
    marks: Vec<(f64, u32)>,
}

impl Plot {
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self { title: title.to_owned(), x_label: x_label.to_owned(), y_label: y_label.to_owned(), ..Self::default() }
    }

    pub fn log_x(self) -> Self {
        Self { log_x: true, ..self }
    }

    /// For a linear axis.
    pub fn x_range(self, range: Range<f64>) -> Self {
        Self { x_range: Some(range), ..self }
    }

    pub fn y_range(self, range: Range<f64>) -> Self {
        Self { y_range: Some(range), ..self }
    }

    /// An empty label keeps the series out of the legend.
    pub fn line(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(Stroke::Plain, label, points)
    }

    /// As [`line`](Self::line), but wide and pale, so that it shows under a later one that follows it.
    pub fn wide_line(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(Stroke::Wide, label, points)
    }

    /// As [`line`](Self::line), but it is not drawn across a point that is left out. Such lines tend to fill the plot,
    /// so the legend moves to the left, away from the latest times.
    pub fn broken_line(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(Stroke::Broken, label, points)
    }

    fn with(mut self, stroke: Stroke, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.series.push(Series { label: label.to_owned(), points: points.into_iter().collect(), stroke });
        self
    }

    /// A numbered, upright line. Give them from left to right: of several that crowd, only the first shows its number.
    pub fn mark(mut self, x: f64, number: u32) -> Self {
        self.marks.push((x, number));
        self
    }

    /// Cells lie behind the series.
    pub fn shade(self, cells: Vec<Cell>) -> Self {
        Self { cells, ..self }
    }

    pub fn save(self, path: &Path) -> Result<()> {
        save_panels(&[self], path)
    }

    /// The pieces of its line.
    fn drawable(&self, series: &Series) -> Vec<Vec<(f64, f64)>> {
        let fits = |&(x, y): &(f64, f64)| x.is_finite() && y.is_finite() && (x > 0.0 || !self.log_x);
        let pieces = series.points.split(|point| series.stroke == Stroke::Broken && !fits(point));
        pieces.map(|piece| piece.iter().copied().filter(fits).collect()).collect()
    }

    fn draw(&self, area: &Area) -> Result<()> {
        let corners = self.cells.iter().flat_map(|cell| cell.corners);
        let points: Vec<_> =
            self.series.iter().flat_map(|series| self.drawable(series)).flatten().chain(corners).collect();
        ensure!(!points.is_empty(), "there is nothing to plot in {:?}", self.title);
        let y = self.y_range.clone().unwrap_or_else(|| span(points.iter().map(|point| point.1), 0.05));
        if self.log_x {
            let x = span(points.iter().map(|point| point.0.ln()), 0.01);
            self.draw_on(area, (x.start.exp()..x.end.exp()).log_scale(), y)
        } else {
            let x = self.x_range.clone().unwrap_or_else(|| span(points.iter().map(|point| point.0), 0.01));
            self.draw_on(area, x, y)
        }
    }

    fn draw_on<X>(&self, area: &Area, x: X, y: Range<f64>) -> Result<()>
    where
        X: AsRangedCoord<Value = f64>,
        X::CoordDescType: ValueFormatter<f64>,
    {
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, (FONT, 22))
            .margin(16)
            .x_label_area_size(46)
            .y_label_area_size(72)
            .build_cartesian_2d(x, y.clone())?;
        chart.draw_series(self.cells.iter().map(|cell| {
            let grey = (255.0 * (1.0 - cell.darkness)) as u8;
            Rectangle::new(cell.corners, RGBColor(grey, grey, grey).filled())
        }))?;
        // Printing as `f32` drops the rounding error that the tick positions gather.
        let tick = |value: &f64| (((value * 1e12).round() / 1e12) as f32 + 0.0).to_string();
        // On a logarithmic axis there is room for the labels of 1, 2 and 5 in each decade.
        let has_room =
            |label: &String| !self.log_x || label.trim_start_matches(['0', '.']).starts_with(['1', '2', '5']);
        let x_tick = |value: &f64| Some(tick(value)).filter(has_room).unwrap_or_default();
        chart
            .configure_mesh()
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .x_labels(if self.log_x { 30 } else { 11 })
            .x_label_formatter(&x_tick)
            .y_label_formatter(&tick)
            .label_style((FONT, 16))
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.12))
            .draw()?;
        let mut free_from = i32::MIN;
        for &(x, number) in &self.marks {
            chart.draw_series(LineSeries::new([(x, y.start), (x, y.end)], BLACK.mix(0.6)))?;
            let pixel = chart.backend_coord(&(x, y.end)).0;
            if pixel >= free_from {
                let label = EmptyElement::at((x, y.end)) + Text::new(number.to_string(), (3, 2), (FONT, 16));
                chart.draw_series([label])?;
                free_from = pixel + MARK_WIDTH;
            }
        }
        for (series, &colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let paler = RGBColor(128 + colour.0 / 2, 128 + colour.1 / 2, 128 + colour.2 / 2);
            let (colour, width) = if series.stroke == Stroke::Wide { (paler, 7) } else { (colour, 2) };
            // Drawn as one path, a sharp corner would get a long spike or a gap.
            let pieces = self.drawable(series);
            let strokes = pieces.iter().flat_map(|piece| piece.windows(2));
            let drawn = chart.draw_series(strokes.map(|ends| PathElement::new(ends, colour.stroke_width(width))))?;
            if !series.label.is_empty() {
                let swatch = move |(x, y)| Rectangle::new([(x, y - 3), (x + 16, y + 3)], colour.filled());
                drawn.label(&series.label).legend(swatch);
            }
        }
        if self.series.iter().any(|series| !series.label.is_empty()) {
            let mut legend = chart.configure_series_labels();
            let is_left = self.series.iter().any(|series| series.stroke == Stroke::Broken);
            legend
                .position(if is_left { SeriesLabelPosition::MiddleLeft } else { SeriesLabelPosition::UpperRight })
                .label_font((FONT, 16));
            legend.background_style(WHITE.mix(0.85)).border_style(BLACK.mix(0.3)).draw()?;
        }
        Ok(())
    }
}

/// The extent of the values, widened on each side by a share of it.
fn span(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let size = low.abs().max(high.abs());
    let pad = if high - low > 1e-9 * size { margin * (high - low) } else { margin * size.max(1.0) };
    low - pad..high + pad
}

/// Saves plots one above the other.
pub fn save_panels(plots: &[Plot], path: &Path) -> Result<()> {
    ensure!(!plots.is_empty(), "there is nothing to plot");
    plotters::style::register_font(FONT, FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
        .map_err(|_| anyhow!("the embedded font cannot be read"))?;
    let height = PANEL_HEIGHT * plots.len() as u32;
    let mut pixels = vec![u8::MAX; (3 * WIDTH * height) as usize];
    let areas = BitMapBackend::with_buffer(&mut pixels, (WIDTH, height)).into_drawing_area();
    plots.iter().zip(areas.split_evenly((plots.len(), 1))).try_for_each(|(plot, area)| plot.draw(&area))?;
    drop(areas);
    files::write_atomically(path, |file| {
        let mut encoder = png::Encoder::new(file, WIDTH, height);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        Ok(writer.finish()?)
    })
}
