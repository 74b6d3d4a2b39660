//! Well-formed files of each format, written from their specifications.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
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

/// [`resonator`] as B&K PULSE exports it.
pub fn pulse_response() -> String {
    let head = "Header Size:\t6\t \r\nPulse Version:\t80\t \r\nData Type:\tComplex\t \r\nX-Axis size:\t300\t \r\n\
                X-Axis unit:\tHz\t \r\nTime:\t \t09:30:00:000\r\n";
    table(head, |hz, h| format!("{}\t {hz:.10e}\t {:.6e}\t {:.6e}\r", (hz - 93.75) / 6.25, h.re, h.im))
        + "TagsBegin:\t \t \r\n"
}

/// A LabVIEW file with no column of times.
pub fn labview(samples: &[f32], step: &str) -> String {
    let head = format!(
        "LabVIEW Measurement\t\nWriter_Version\t2\nX_Columns\tNo\n***End_of_Header***\t\n\t\nChannels\t1\t\nSamples\t{}\t\n\
         Y_Unit_Label\tVolts\t\nX_Dimension\tTime\t\nX0\t0\t\nDelta_X\t{step}\t\n***End_of_Header***\t\nX_Value\tVoltage\tComment\n",
        samples.len()
    );
    samples.iter().fold(head, |text, x| text + &format!("\t{x:.6}\n"))
}

/// An impulse response as REW exports it.
pub fn rew_impulse(samples: &[f32], rate_hz: f64, start_s: f64) -> String {
    let head = format!(
        "* Impulse Response data saved by REW V5.20\n0.5 // Peak value before normalisation\n7 // Peak index\n\
         {} // Response length\n{:E} // Sample interval (seconds)\n{start_s} // Start time (seconds)\n* Data start\n",
        samples.len(),
        rate_hz.recip()
    );
    samples.iter().fold(head, |text, x| text + &format!("{x:.7}\n"))
}

pub fn doubles(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_le_bytes).collect()
}

pub fn npy(kind: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {fortran_order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

pub fn mat_element(kind: u32, content: &[u8]) -> Vec<u8> {
    let padding = if kind == 15 { 0 } else { content.len().wrapping_neg() % 8 };
    [&kind.to_le_bytes()[..], &(content.len() as u32).to_le_bytes(), content, &vec![0; padding]].concat()
}

/// An array with these flags, whose `content` is its elements. The class 6 is double, and 2 a structure.
pub fn mat_array(name: &str, flags: u32, shape: [u32; 2], content: &[Vec<u8>]) -> Vec<u8> {
    let words = |words: [u32; 2]| words.map(u32::to_le_bytes).concat();
    let head = [mat_element(6, &words([flags, 0])), mat_element(5, &words(shape)), mat_element(1, name.as_bytes())];
    mat_element(14, &[&head, content].concat().concat())
}

pub fn mat_vector(name: &str, values: &[f64]) -> Vec<u8> {
    mat_array(name, 6, [values.len() as u32, 1], &[mat_element(9, &doubles(values.iter().copied()))])
}

/// Its fields' names are padded to four bytes.
pub fn mat_structure(names: &str, fields: &[Vec<u8>]) -> Vec<u8> {
    mat_array("data", 2, [1, 1], &[&[mat_element(5, &[4, 0, 0, 0]), mat_element(1, names.as_bytes())], fields].concat())
}

pub fn mat_compressed(element: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(element).unwrap();
    mat_element(15, &encoder.finish().unwrap())
}

pub fn mat(elements: &[Vec<u8>]) -> Vec<u8> {
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), elements.concat()].concat()
}

/// Half a second of `0.5 exp(-t / 0.1 s) sin(2 pi 440 Hz t)` at 16 kHz, encoded by libsndfile.
pub const MP3: &[u8] = include_bytes!("fixtures/strike.mp3");
pub const OGG: &[u8] = include_bytes!("fixtures/strike.ogg");
