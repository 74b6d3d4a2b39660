//! The demo's pictures.

use std::f64::consts::PI;
use std::ops::Range;

use antinode::plot::{Cell, Plot};
use realfft::RealFftPlanner;

use crate::RATE_HZ;

/// From black to white: a ring stays in view for six of its decay times.
const SHOWN_DB: f64 = 50.0;

pub fn spectrogram(title: &str, sound: &[f32], shown_hz: Range<f64>, window_samples: usize) -> Plot {
    // Padding each Hann window to four times its length draws the ridges smoothly.
    let (size, hop) = (4 * window_samples, window_samples / 8);
    let (fft, bin_hz) = (RealFftPlanner::<f64>::new().plan_fft_forward(size), RATE_HZ / size as f64);
    let mut cells = Vec::new();
    for centre in (0..sound.len()).step_by(hop) {
        let (mut frame, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
        for (index, slot) in frame[..window_samples].iter_mut().enumerate() {
            let sample = (centre + index).checked_sub(window_samples / 2).and_then(|at| sound.get(at));
            *slot = f64::from(*sample.unwrap_or(&0.0)) * (PI * index as f64 / window_samples as f64).sin().powi(2);
        }
        fft.process(&mut frame, &mut spectrum).expect("the buffers are the transform's own");
        cells.extend(((shown_hz.start / bin_hz) as usize..=(shown_hz.end / bin_hz) as usize).map(|bin| {
            let corner = |at: usize, side: f64| (at as f64 / RATE_HZ, (bin as f64 + side) * bin_hz);
            Cell { corners: [corner(centre, -0.5), corner(centre + hop, 0.5)], darkness: spectrum[bin].norm() }
        }));
    }
    let loudest = cells.iter().map(|cell| cell.darkness).fold(0.0, f64::max);
    for cell in &mut cells {
        cell.darkness = (1.0 + 20.0 * (cell.darkness / loudest).log10() / SHOWN_DB).max(0.0);
    }
    Plot::new(title, "Time (s)", "Frequency (Hz)").y_range(shown_hz).shade(cells)
}
