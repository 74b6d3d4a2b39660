//! FLAC, MP3, Ogg, and ADPCM samples in WAV, through Symphonia.

use std::io::{Cursor, ErrorKind};
use std::panic::catch_unwind;

use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::errors::Error;
use symphonia::core::formats::TrackType;
use symphonia::core::io::MediaSourceStream;

use super::{Audio, ImportError, check_limits};

/// The samples, and the number of frames that the header states.
pub(super) fn decode(bytes: &[u8], format: &str) -> Result<(Audio, Option<u64>), ImportError> {
    // A decoder that trips over a damaged file must not take the host down with it.
    let decoded = catch_unwind(|| decode_stream(without_id3(bytes), format));
    decoded.unwrap_or_else(|_| Err(ImportError::Damaged("the audio is damaged".into())))
}

pub(super) fn without_id3(bytes: &[u8]) -> &[u8] {
    let Some([b'I', b'D', b'3', _, _, _, length @ ..]) = bytes.first_chunk::<10>() else { return bytes };
    let length = length.iter().fold(0, |sum, byte| sum << 7 | usize::from(byte & 0x7f));
    bytes.get(10 + length..).unwrap_or_default()
}

fn decode_stream(bytes: &[u8], format: &str) -> Result<(Audio, Option<u64>), ImportError> {
    let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
    let probe = symphonia::default::get_probe();
    let explain = |error| explain(error, format);
    let mut reader =
        probe.probe(&Default::default(), stream, Default::default(), Default::default()).map_err(explain)?;
    let no_audio = || ImportError::Damaged("the file holds no audio".into());
    let track = reader.default_track(TrackType::Audio).ok_or_else(no_audio)?;
    let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_audio)?;
    let (sample_rate_hz, stated_frames) = (parameters.sample_rate.unwrap_or(0).into(), track.num_frames);
    let count = parameters.channels.as_ref().map_or(0, |channels| channels.count());
    // A WAV written to a pipe states the longest possible length.
    check_limits(
        sample_rate_hz,
        count,
        stated_frames.filter(|_| matches!(format, "FLAC" | "MP3" | "Ogg")).unwrap_or(0),
    )?;
    // An MP3 file with no header of its encoder has only a length guessed from its first frames.
    let is_guessed = format == "MP3" && track.delay.is_none();
    let (stated_frames, id) = (stated_frames.filter(|_| !is_guessed), track.id);
    let options = AudioDecoderOptions::default().gapless(!is_guessed);
    let mut decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &options).map_err(explain)?;

    let (mut channels, mut block) = (vec![Vec::new(); count], Vec::<Vec<f32>>::new());
    // Ogg may start before its time zero. MP3 has no clock: it shows a lost block only by ending early.
    let mut next_pts = (format != "Ogg").then_some(0);
    loop {
        let packet = match reader.next_packet() {
            Ok(Some(packet)) if packet.track_id != id => continue,
            Ok(Some(packet)) => packet,
            Ok(None) => break,
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(explain(error)),
        };
        // The reader skips a block that fails its checksum, which would splice the sound unnoticed.
        let frames = channels[0].len();
        if format != "MP3" && next_pts.is_some_and(|next| next != packet.pts.get()) {
            return Err(ImportError::Damaged(format!("the audio is damaged after frame {frames}")));
        }
        next_pts = Some(packet.pts.get().saturating_add_unsigned(packet.block_dur().get()));
        decoder.decode(&packet).map_err(explain)?.copy_to_vecs_planar(&mut block);
        check_limits(sample_rate_hz, count, (frames + block.first().map_or(0, Vec::len)) as u64)?;
        channels.iter_mut().zip(&block).for_each(|(channel, samples)| channel.extend(samples));
    }
    Ok((Audio { sample_rate_hz, channels }, stated_frames))
}

fn explain(error: Error, format: &str) -> ImportError {
    match error {
        Error::Unsupported(cause) => ImportError::Unsupported(format!(
            "this kind of {format} audio is not read ({cause}): convert it to PCM or FLAC"
        )),
        Error::IoError(_) => ImportError::Damaged(format!("the {format} file is cut short")),
        error => ImportError::Damaged(format!("the {format} audio is damaged ({error})")),
    }
}
