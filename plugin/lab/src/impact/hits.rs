//! Cuts a hammer test into hits, leaves out the spoilt ones, and averages the rest.

use std::ops::Range;

use num_complex::Complex64;

use super::pulses::Pulses;
use super::transfer::{self, Spectra, Test, closing_rate, force_power, peak, smoothed};
use crate::fit::algebra::median;
use crate::fit::fourier::Fourier;
use crate::ringdown::blows::BOUNCE_S;
use crate::ringdown::levels::{Levels, times};

/// The force is kept from this long before a blow to this long after it, and for at least the third number of samples.
const FORCE_WINDOW: (f64, f64, usize) = (0.004, 0.012, 32);
/// A blow starts a hit of its own if it comes this long after the last one.
const LEAST_HIT_S: f64 = 0.1;
/// The band ends where the force has fallen by 40 dB.
const DRIVEN_SHARE: f64 = 1e-4;
/// Samples in one hit, and over all hits: 20 s at 48 kHz, and eight times that.
const MAX_LENGTH: (usize, usize) = (1 << 20, 1 << 23);
/// A hit is unlike the others if it lies this many times as far from their median as is usual, and over a fifth away.
const OUTLYING: (f64, f64) = (3.0, 0.2);

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    Double,
    Overload,
    /// Something else rang into it, or it was cut off early.
    Disturbed,
}

const FLAWS: [(Flaw, &str); 3] = [
    (Flaw::Double, "double hits"),
    (Flaw::Overload, "clipped hits"),
    (Flaw::Disturbed, "disturbed or unfinished hits"),
];

/// A blow with its ring. Blows that come while it still rings belong to it: with all their force, the ratio stays exact.
struct Hit {
    span: Range<usize>,
    blows: Vec<Range<usize>>,
    flaw: Option<Flaw>,
}

/// Whether the signal rests at full scale for longer than the crest of a low note does.
pub(crate) fn is_clipped(samples: &[f32]) -> bool {
    samples.chunk_by(|a, b| a == b).any(|run| run.len() >= 4 && (0.999..=1.0).contains(&run[0].abs()))
}

pub(super) fn average(pulses: &Pulses, force: &[f32], motion: &[f32], rate_hz: f64, notes: &mut Vec<String>) -> Test {
    let levels = Levels::of(motion, rate_hz);
    let [lead, trail] =
        [FORCE_WINDOW.0, FORCE_WINDOW.1].map(|time_s| ((time_s * rate_hz) as usize).max(FORCE_WINDOW.2));
    let when = |hits: &[Hit]| times(hits.iter().map(|hit| hit.blows[0].start), rate_hz);
    let mut hits = cut(&pulses.blows, &levels, lead, rate_hz, notes);
    for hit in hits.iter_mut().filter(|hit| [force, motion].iter().any(|x| is_clipped(&x[hit.span.clone()]))) {
        hit.flaw = Some(Flaw::Overload);
    }
    if hits.iter().any(|hit| hit.flaw.is_none()) {
        for (flaw, name) in FLAWS {
            let spoilt: Vec<Hit> = hits.extract_if(.., |hit| hit.flaw == Some(flaw)).collect();
            notes.extend((!spoilt.is_empty()).then(|| format!("{name} are left out: at {}", when(&spoilt))));
        }
    } else if hits.iter().any(|hit| hit.flaw == Some(Flaw::Double)) {
        notes.push("there is no clean hit, so double hits are used, with the force of both their blows".into());
    }
    let longest = hits.iter().map(|hit| hit.span.len()).max().unwrap_or(1);
    let surplus = hits.split_off(hits.len().min(MAX_LENGTH.1 / longest));
    notes.extend((!surplus.is_empty()).then(|| format!("only the first {} hits are used", hits.len())));

    let motion_of =
        |hit: &Hit| motion[hit.span.clone()].iter().map(|&y| f64::from(y - levels.offset)).collect::<Vec<_>>();
    let force_of = |hit: &Hit| {
        let mut kept = vec![0.0; hit.span.len()];
        for blow in &hit.blows {
            for n in blow.start.saturating_sub(lead + blow.len()).max(hit.span.start)
                ..(blow.end + trail + blow.len()).min(hit.span.end)
            {
                kept[n - hit.span.start] = f64::from(force[n]) - pulses.offset;
            }
        }
        kept
    };
    // Records that were joined end in the silence before the next blow, so the end is taken long.
    let closing = |y: Vec<f64>| closing_rate(y[y.len() - y.len().div_ceil(4)..].iter().copied(), peak(&y), y.len());
    let damping = hits.iter().map(motion_of).map(closing).fold(0.0, f64::max);
    let fourier = Fourier::holding(longest);
    let mut records: Vec<Spectra> =
        hits.iter().map(|hit| Spectra::of(&fourier, force_of(hit), motion_of(hit), damping)).collect();

    let mut outlying = Vec::new();
    for index in outliers(&records).into_iter().rev() {
        records.remove(index);
        outlying.insert(0, hits.remove(index));
    }
    notes
        .extend((!outlying.is_empty()).then(|| format!("hits unlike the others are left out: at {}", when(&outlying))));
    notes.extend((hits.len() > 1).then(|| format!("{} hits are averaged", hits.len())));
    let (drive, step_hz) = (smoothed(&force_power(&records)), rate_hz / fourier.length() as f64);
    transfer::average(&records, &drive, DRIVEN_SHARE, step_hz, damping * rate_hz)
}

fn cut(blows: &[Range<usize>], levels: &Levels, lead: usize, rate_hz: f64, notes: &mut Vec<String>) -> Vec<Hit> {
    let knocks = levels.onsets_without(blows);
    if !knocks.is_empty() {
        notes.push(format!(
            "knocks that the hammer did not make are left out: at {}",
            times(knocks.iter().copied(), rate_hz)
        ));
    }
    let mut hits: Vec<Hit> = Vec::new();
    for blow in blows {
        let (start, is_at_rest) = (blow.start.saturating_sub(lead + blow.len()), levels.is_at_rest(blow.start));
        if let Some(hit) = hits.last_mut().filter(|hit| blow.end < hit.span.end) {
            let gap_s = (blow.start - hit.blows[hit.blows.len() - 1].start) as f64 / rate_hz;
            if gap_s < LEAST_HIT_S || !is_at_rest || start <= hit.blows[0].end {
                hit.flaw = if gap_s < BOUNCE_S { Some(Flaw::Double) } else { hit.flaw };
                hit.blows.push(blow.clone());
                continue;
            }
            hit.span.end = start;
        }
        let knock = knocks.get(knocks.partition_point(|&knock| knock <= blow.end));
        let end = knock.map_or(levels.length, |&knock| knock).min(start + MAX_LENGTH.0);
        hits.push(Hit { span: start..end, blows: vec![blow.clone()], flaw: (!is_at_rest).then_some(Flaw::Disturbed) });
    }
    let longest = hits.iter().map(|hit| hit.span.len()).max().unwrap_or(0);
    for hit in &mut hits {
        if 2 * hit.span.len() < longest && !levels.dies_away(hit.span.clone()) {
            hit.flaw.get_or_insert(Flaw::Disturbed);
        }
        hit.span.end = levels.end_of_ring(hit.span.clone());
    }
    hits
}

/// The indices of the hits that missed their spot, or hide a knock under their ring.
fn outliers(records: &[Spectra]) -> Vec<usize> {
    if records.len() < 3 {
        return Vec::new();
    }
    let (mut misses, mut powers) = (vec![0.0; records.len()], vec![0.0; records.len()]);
    let power = force_power(records);
    let least = DRIVEN_SHARE * power.iter().copied().fold(0.0, f64::max);
    for line in (0..power.len()).filter(|&line| power[line] > least) {
        let ratios: Vec<Complex64> = records.iter().map(|record| record.motion[line] / record.force[line]).collect();
        let middle = |part: fn(&Complex64) -> f64| median(ratios.iter().map(part).collect());
        let usual = Complex64::new(middle(|h| h.re), middle(|h| h.im));
        for ((record, miss), power) in records.iter().zip(&mut misses).zip(&mut powers) {
            *miss += (record.motion[line] - usual * record.force[line]).norm_sqr();
            *power += (usual * record.force[line]).norm_sqr();
        }
    }
    let distances: Vec<f64> = misses.iter().zip(&powers).map(|(miss, power)| (miss / power).sqrt()).collect();
    let most = (OUTLYING.0 * median(distances.clone())).max(OUTLYING.1);
    let outliers: Vec<usize> = (0..records.len()).filter(|&index| distances[index] > most).collect();
    if outliers.len() < records.len() { outliers } else { Vec::new() }
}
