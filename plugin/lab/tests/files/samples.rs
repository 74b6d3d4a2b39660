//! Well-formed files of each format, written from their specifications.

use num_complex::Complex64;

pub fn frequencies_hz() -> impl Iterator<Item = f64> {
    (0..300).map(|n| 100.0 + 6.25 * f64::from(n))
}

/// Two resonances: 440 Hz with a Q of 20, and 1300 Hz with a Q of 40.
pub fn resonator(hz: f64) -> Complex64 {
    let mode = |at_hz: f64, q: f64| 1.0 / Complex64::new(1.0, q * (hz / at_hz - at_hz / hz));
    3.0 * mode(440.0, 20.0) + 2.0 * mode(1300.0, 40.0)
}

pub fn table(head: &str, row: impl Fn(f64, Complex64) -> String) -> String {
    frequencies_hz().fold(head.to_owned(), |text, hz| text + &row(hz, resonator(hz)) + "\n")
}

pub fn csv() -> String {
    table("frequency_hz,real,imag\n", |hz, h| format!("{hz},{:.8},{:.8}", h.re, h.im))
}

pub fn decibels(value: Complex64) -> f64 {
    20.0 * value.norm().log10()
}

pub fn rew() -> String {
    let head = "* Measurement data measured by REW V5,20\n* Dated: 02.01.2017\n*\n* Freq(Hz) SPL(dB) Phase(degrees)\n";
    table(head, |hz, h| format!("{hz:.3} {:.4} {:.4}", decibels(h), h.arg().to_degrees()))
}

/// One dataset 58, or 58b if a byte order is given. `form` is its line of ordinate type, count and spacing.
pub fn uff(function_type: u32, form: &str, binary: Option<u32>, data: &[u8]) -> Vec<u8> {
    let title = binary.map_or("    58".into(), |order| format!("    58b{order:6}     2          11{:12}", data.len()));
    let nodes = "         0    0         0 bar                1   3 bar                2   3";
    let axis = "         0    0    0    0 NONE                 NONE\n".repeat(4);
    let head = format!("    -1\n{title}\n{}{function_type:5}{nodes}\n{form}\n{axis}", "NONE\n".repeat(5));
    [head.as_bytes(), data, b"    -1\n"].concat()
}

pub const EVEN_COMPLEX: &str = "         5       300         1  1.00000E+02  6.25000E+00  0.00000E+00";

/// Six to a line, with no blank before a minus sign.
pub fn uff_numbers(values: impl Iterator<Item = f64>) -> Vec<u8> {
    let fields: Vec<String> =
        values.map(|value| format!("{}{value:.6E}", if value < 0.0 { "" } else { " " })).collect();
    fields.chunks(6).flat_map(|line| (line.concat() + "\n").into_bytes()).collect()
}

pub fn resonator_parts() -> impl Iterator<Item = f64> {
    frequencies_hz().map(resonator).flat_map(|h| [h.re, h.im])
}

pub fn uff_ascii() -> Vec<u8> {
    uff(4, EVEN_COMPLEX, None, &uff_numbers(resonator_parts()))
}

pub fn uff_binary() -> Vec<u8> {
    uff(4, EVEN_COMPLEX, Some(1), &resonator_parts().flat_map(|x| (x as f32).to_le_bytes()).collect::<Vec<_>>())
}

/// A WAV, RF64 or RIFX file at 48 kHz, with a chunk of odd length before the samples.
pub fn wave(form: &str, tag: u16, channels: u16, bits: u16, data: &[u8]) -> Vec<u8> {
    let number = |value: usize, bytes: usize| {
        let little = (value as u64).to_le_bytes().into_iter().take(bytes);
        if form == "RIFX" { little.rev().collect() } else { little.collect::<Vec<u8>>() }
    };
    let frame = usize::from(channels * bits / 8);
    let fields = [
        (16, 4),
        (tag.into(), 2),
        (channels.into(), 2),
        (48_000, 4),
        (48_000 * frame, 4),
        (frame, 2),
        (bits.into(), 2),
    ];
    let format: Vec<u8> = fields.into_iter().flat_map(|(value, bytes)| number(value, bytes)).collect();
    let (sizes, length) = match form {
        "RF64" => ([b"ds64", &number(28, 4)[..], &[0; 8], &number(data.len(), 8), &[0; 12]].concat(), 0xffff_ffff),
        _ => (Vec::new(), data.len()),
    };
    let body = [b"WAVE", &sizes[..], b"fmt ", &format, b"JUNK", &number(3, 4), b"odd\0data", &number(length, 4), data]
        .concat();
    [form.as_bytes(), &number(body.len(), 4), &body].concat()
}

pub fn float_wave(samples: &[f32]) -> Vec<u8> {
    wave("RIFF", 3, 1, 32, &samples.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>())
}

/// A mono AIFF-C file at 48 kHz.
pub fn aiff(compression: &str, bits: u8, data: &[u8]) -> Vec<u8> {
    let length = |bytes: usize| (bytes as u32).to_be_bytes();
    let rate = [0x40, 0x0e, 0xbb, 0x80, 0, 0, 0, 0, 0, 0];
    let common =
        [&[0, 1], &length(data.len() / usize::from(bits / 8))[..], &[0, bits], &rate, compression.as_bytes(), &[0, 0]];
    let body =
        [b"AIFCCOMM", &length(24)[..], &common.concat(), b"SSND", &length(data.len() + 8), &[0; 8], data].concat();
    [b"FORM", &length(body.len())[..], &body].concat()
}

/// `sox -D -r 8000 -n -b 16 sine.flac synth 1.5 sine 1000 vol 0.5`
pub const FLAC: &[u8] = include_bytes!("fixtures/sine.flac");
