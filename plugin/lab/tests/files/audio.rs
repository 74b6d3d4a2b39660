use antinode_lab::import::limits::MAX_FILE_BYTES;
use antinode_lab::import::{Content, ImportOptions, read_audio};

use crate::samples::{FLAC, aiff, float_wave, wave};
use crate::support::{assert_refused, file_with, read_bytes};

const VALUES: [f32; 4] = [0.0, 0.5, -0.25, -1.0];

/// [`VALUES`] as signed integers of this many bytes.
fn integers(bytes: usize, big_endian: bool) -> Vec<u8> {
    let sample = |value: &f32| {
        let big = ((f64::from(*value) * 2f64.powi(31)) as i32).to_be_bytes().into_iter().take(bytes);
        if big_endian { big.collect() } else { big.rev().collect::<Vec<u8>>() }
    };
    VALUES.iter().flat_map(sample).collect()
}

#[test]
fn every_container_and_depth_gives_the_same_samples() {
    let doubles: Vec<u8> = VALUES.iter().flat_map(|&x| f64::from(x).to_le_bytes()).collect();
    let big_floats: Vec<u8> = VALUES.iter().flat_map(|x| x.to_be_bytes()).collect();
    let mut files = vec![
        float_wave(&VALUES),
        wave("RIFF", 3, 1, 64, &doubles),
        wave("RIFF", 1, 1, 8, &[128, 192, 96, 0]),
        wave("RIFX", 3, 1, 32, &big_floats),
        aiff("fl32", 32, &big_floats),
    ];
    for (bytes, bits) in [(2, 16), (3, 24), (4, 32)] {
        let (little, big) = (integers(bytes, false), integers(bytes, true));
        files.extend([wave("RIFF", 1, 1, bits.into(), &little), wave("RIFX", 1, 1, bits.into(), &big)]);
        files.push([&wave("RF64", 1, 1, bits.into(), &little)[..], b"LIST\0\0\0\0"].concat());
        files.extend([aiff("NONE", bits, &big), aiff("sowt", bits, &little)]);
    }
    for (index, bytes) in files.iter().enumerate() {
        let audio = read_audio(file_with(bytes)).unwrap();
        assert_eq!((audio.sample_rate_hz, audio.channels), (48_000.0, vec![VALUES.to_vec()]), "file {index}");
    }
}

#[test]
fn an_extensible_wav_from_another_library_keeps_its_channels_apart() {
    let file = file_with([]);
    let spec = hound::WavSpec {
        channels: 3,
        sample_rate: 96_000,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(&file, spec).unwrap();
    [0, 1 << 22, -1 << 21, 0, -1 << 22, 1 << 20].into_iter().for_each(|x| writer.write_sample(x).unwrap());
    writer.finalize().unwrap();
    assert_eq!(read_audio(&file).unwrap().channels, [[0.0, 0.0], [0.5, -0.5], [-0.25, 0.125]]);
}

#[test]
fn companded_samples_follow_the_tables_of_g711() {
    let decoded = |tag, codes: &[u8]| read_audio(file_with(wave("RIFF", tag, 1, 8, codes))).unwrap().channels.remove(0);
    assert_eq!(decoded(7, &[0x80, 0x00, 0xfe]), [32124.0, -32124.0, 8.0].map(|x| x / 32768.0));
    assert_eq!(decoded(6, &[0xaa, 0x2a, 0xd5]), [32256.0, -32256.0, 8.0].map(|x| x / 32768.0));
}

#[test]
fn flac_is_decoded_with_or_without_a_tag_in_front() {
    for bytes in [FLAC.to_vec(), [b"ID3\x03\0\0\0\0\0\x02\0\0", FLAC].concat()] {
        let audio = read_audio(file_with(bytes)).unwrap();
        assert_eq!((audio.sample_rate_hz, audio.channels[0].len()), (8000.0, 12_000));
        let error = |(n, x): (usize, &f32)| (x - 0.5 * (std::f32::consts::TAU * (n % 8) as f32 / 8.0).sin()).abs();
        assert!(audio.channels[0].iter().enumerate().map(error).all(|error| error < 1e-4));
    }
}

#[test]
fn a_damaged_block_of_flac_is_not_skipped_in_silence() {
    let mut bytes = FLAC.to_vec();
    bytes[FLAC.len() / 2] ^= 0x10;
    assert_refused(read_audio(file_with(bytes)), "damaged");
}

#[test]
fn an_unfinished_recording_is_read_and_a_truncated_one_is_noted() {
    let whole = float_wave(&VALUES);
    for length in [[0; 4], [0xff; 4]] {
        let mut unfinished = whole.clone();
        unfinished[whole.len() - 20..][..4].copy_from_slice(&length);
        assert_eq!(read_audio(file_with(unfinished)).unwrap().channels[0], VALUES);
    }
    let notes = |bytes: &[u8]| read_bytes(bytes, &ImportOptions::default()).unwrap().notes.concat();
    assert!(notes(&whole[..whole.len() - 5]).contains("2 of the 4 frames"));
    assert!(notes(&FLAC[..FLAC.len() - 50]).contains("of the 12000 frames"));
}

#[test]
fn clipping_is_noted() {
    let notes = |samples: &[f32]| read_bytes(float_wave(samples), &ImportOptions::default()).unwrap().notes.concat();
    assert!(notes(&[0.0, -1.0, -1.0, -1.0, -1.0, 0.0]).contains("clipped"));
    assert_eq!(notes(&VALUES), "");
}

#[test]
fn the_first_channel_in_use_is_fitted_unless_one_is_chosen() {
    let right_only = wave("RIFF", 1, 2, 8, &[128, 200, 129, 20]);
    let channel = |channel| {
        read_bytes(&right_only, &ImportOptions { channel, ..Default::default() }).map(|imported| {
            match imported.content {
                Content::Signal { channel, .. } => channel,
                _ => panic!("not audio"),
            }
        })
    };
    assert_eq!((channel(None).unwrap(), channel(Some(1)).unwrap()), (1, 0));
    assert_refused(channel(Some(3)), "no channel 3");
}

#[test]
fn bad_audio_and_other_formats_are_refused_with_the_cause() {
    for (bytes, cause) in [
        (Vec::new(), "empty"),
        (float_wave(&[]), "no samples"),
        (float_wave(&[0.0, f32::NAN]), "sample 2 is not a finite number"),
        (float_wave(&VALUES)[..30].to_vec(), "no complete \"fmt \" chunk"),
        (wave("RIFF", 1, 0, 16, &[0; 8]), "no channels"),
        (wave("RIFF", 1, 65, 8, &[0; 65]), "the limit is 64"),
        (wave("RIFF", 0x55, 1, 16, &[0; 8]), "convert it"),
        (b"ID3\x03\0\0\0\0\0\0\xff\xfb".to_vec(), "MP3"),
        (b"PK\x03\x04".to_vec(), "workbook"),
        ((0..=255).cycle().take(4000).collect(), "unknown binary format"),
    ] {
        assert_refused(read_bytes(bytes, &ImportOptions::default()), cause);
    }
    assert_refused(read_audio(std::env::temp_dir()), "folder");
}

#[test]
fn a_file_past_the_limits_is_refused_before_it_is_decoded() {
    let vast = file_with(float_wave(&VALUES));
    vast.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    assert_refused(read_audio(vast), "limit of 256 MiB");
    // The last 32 bits of the number of frames in the stream's header.
    let mut endless = FLAC.to_vec();
    endless[22..26].fill(0xff);
    assert_refused(read_audio(file_with(endless)), "limit of 64000000 samples");
}
