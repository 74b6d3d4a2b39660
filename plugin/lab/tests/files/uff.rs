use antinode_lab::import::{Content, ImportOptions};

use crate::samples::{
    EVEN_COMPLEX, frequencies_hz, resonator, resonator_parts, uff, uff_ascii, uff_binary, uff_numbers,
};
use crate::support::{assert_is_resonator, assert_refused, read_bytes, response_of, utf16};

fn ascii() -> String {
    String::from_utf8(uff_ascii()).unwrap()
}

fn coherence() -> Vec<u8> {
    uff(6, &EVEN_COMPLEX.replacen('5', "2", 1), None, &uff_numbers(std::iter::repeat_n(0.5, 300)))
}

#[test]
fn every_layout_gives_the_same_response() {
    let triples = || frequencies_hz().map(|hz| [hz, resonator(hz).re, resonator(hz).im]);
    let narrow =
        |[hz, re, im]: [f64; 3]| [&(hz as f32).to_be_bytes()[..], &re.to_be_bytes(), &im.to_be_bytes()].concat();
    let wide: Vec<u8> = triples().flatten().flat_map(f64::to_le_bytes).collect();
    let files = [
        uff_ascii(),
        uff_binary(),
        uff(4, "5 300 0", None, &uff_numbers(triples().flatten())),
        uff(4, "6 300 0 0 0", Some(2), &triples().flat_map(narrow).collect::<Vec<_>>()),
        uff(4, "6 300 0 0 0", Some(1), &wide),
        uff(4, EVEN_COMPLEX, None, &uff_numbers(resonator_parts().chain([0.0; 4]))),
        ascii().replace('\n', "\r\n").replace("E-", "D-").into_bytes(),
        ascii().replace('\n', "\r").replace('.', ",").into_bytes(),
        format!("\u{feff}    -1\n   151\nA header\n    -1\n{}", ascii()).into_bytes(),
        utf16(&format!("\u{feff}{}", ascii()), u16::to_le_bytes),
    ];
    for (index, bytes) in files.iter().enumerate() {
        let imported =
            read_bytes(bytes, &ImportOptions::default()).unwrap_or_else(|error| panic!("file {index}: {error}"));
        assert_is_resonator(&response_of(imported), true, &format!("file {index}"));
    }
}

#[test]
fn the_first_response_is_read_with_its_coherence_and_others_can_be_chosen() {
    let time = uff(1, "2 3 1 0.0 1.0E-03", None, b" 1.0 -2.0 3.0\n");
    let file = [time, uff_binary(), coherence()].concat();
    let imported = read_bytes(&file, &ImportOptions::default()).unwrap();
    assert_eq!(imported.notes, ["record 2 of 3 is used; --record chooses another"]);
    assert_eq!(response_of(imported).coherence, Some(vec![0.5; 300]));

    let record = |number| read_bytes(&file, &ImportOptions { record: Some(number), ..Default::default() });
    let Content::Signal { audio, .. } = record(1).unwrap().content else { panic!("not a time record") };
    assert_eq!((audio.sample_rate_hz, audio.channels), (1000.0, vec![vec![1.0, -2.0, 3.0]]));
    assert_refused(record(3), "record 3 is a coherence function");
    assert_refused(record(4), "no record 4");
}

#[test]
fn a_damaged_file_is_refused_with_the_cause() {
    let counted = |count: &str| ascii().replace("       300", count).into_bytes();
    for (bytes, cause) in [
        (uff_ascii()[..100].to_vec(), "cut short in the header"),
        (uff_ascii()[..3000].to_vec(), "record 1"),
        (uff_binary()[..2000].to_vec(), "cut short of the 300 points"),
        (counted(" 400"), "holds 300 of 400 points"),
        (counted(" 200"), "more than the 200 points"),
        (counted(" 9999999999"), "the limits are"),
        (counted(" 50000000"), "the limit is 2000000"),
        (uff(4, "5 2 1 0 1", None, b"1 2 NaN 4\n"), "point 2: the magnitude"),
        (uff(4, "5 2 1 0 1", None, b"1 2 ***** 4\n"), "point 2: \"*****\" is not a number"),
        (uff(4, "5 2 1 0 0", None, b"1 2 3 4\n"), "fewer than two frequencies"),
        (b"    -1\n    15\n 1 0 0 0\n    -1\n".to_vec(), "only datasets [15]"),
    ] {
        assert_refused(read_bytes(bytes, &ImportOptions::default()), cause);
    }
}
