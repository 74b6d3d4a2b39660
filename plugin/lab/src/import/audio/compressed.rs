//! FLAC, and ADPCM samples in WAV, through Symphonia.

use std::io::{Cursor, ErrorKind};
use std::panic::catch_unwind;

use symphonia::core::errors::Error;
use symphonia::core::formats::TrackType;
use symphonia::core::io::MediaSourceStream;

use super::{Audio, ImportError, check_limits};

/// The samples, and the number of frames that the header states.
pub(super) fn decode(bytes: &[u8]) -> Result<(Audio, Option<u64>), ImportError> {
    let bytes = without_id3(bytes)?;
    // A decoder that trips over a damaged file must not take the host down with it.
    catch_unwind(|| decode_stream(bytes)).unwrap_or_else(|_| Err(ImportError::Damaged("the audio is damaged".into())))
}

fn without_id3(bytes: &[u8]) -> Result<&[u8], ImportError> {
    let Some([b'I', b'D', b'3', _, _, _, length @ ..]) = bytes.first_chunk::<10>() else { return Ok(bytes) };
    let length = length.iter().fold(0, |sum, byte| sum << 7 | usize::from(byte & 0x7f));
    let flac = bytes.get(10 + length..).filter(|rest| rest.starts_with(b"fLaC"));
    flac.ok_or_else(|| ImportError::Unsupported("MP3 is not read: convert the file to WAV, AIFF or FLAC".into()))
}

fn decode_stream(bytes: &[u8]) -> Result<(Audio, Option<u64>), ImportError> {
    let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
    let probe = symphonia::default::get_probe();
    let mut reader =
        probe.probe(&Default::default(), stream, Default::default(), Default::default()).map_err(explain)?;
    let no_audio = || ImportError::Damaged("the file holds no audio".into());
    let track = reader.default_track(TrackType::Audio).ok_or_else(no_audio)?;
    let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_audio)?;
    let (sample_rate_hz, stated_frames) = (parameters.sample_rate.unwrap_or(0).into(), track.num_frames);
    let count = parameters.channels.as_ref().map_or(0, |channels| channels.count());
    // Only FLAC's stated length can be believed: a WAV written to a pipe states the longest possible.
    check_limits(sample_rate_hz, count, stated_frames.filter(|_| bytes.starts_with(b"fLaC")).unwrap_or(0))?;
    let codecs = symphonia::default::get_codecs();
    let mut decoder = codecs.make_audio_decoder(parameters, &Default::default()).map_err(explain)?;

    let (mut channels, mut block) = (vec![Vec::new(); count], Vec::<Vec<f32>>::new());
    loop {
        let packet = match reader.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => break,
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(explain(error)),
        };
        // The reader skips a block that fails its checksum, which would splice the sound unnoticed.
        let frames = channels[0].len();
        if packet.pts.get() != frames as i64 {
            return Err(ImportError::Damaged(format!("the audio is damaged after frame {frames}")));
        }
        decoder.decode(&packet).map_err(explain)?.copy_to_vecs_planar(&mut block);
        check_limits(sample_rate_hz, count, (frames + block.first().map_or(0, Vec::len)) as u64)?;
        channels.iter_mut().zip(&block).for_each(|(channel, samples)| channel.extend(samples));
    }
    Ok((Audio { sample_rate_hz, channels }, stated_frames))
}

fn explain(error: Error) -> ImportError {
    match error {
        Error::Unsupported(cause) => {
            ImportError::Unsupported(format!("this kind of audio is not read ({cause}): convert it to PCM or FLAC"))
        }
        Error::IoError(_) => ImportError::Damaged("the file is cut short".into()),
        error => ImportError::Damaged(format!("the audio is damaged ({error})")),
    }
}
