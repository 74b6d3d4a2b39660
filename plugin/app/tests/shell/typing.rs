use crate::support::param;

#[test]
fn values_are_read_as_people_type_them() {
    let typed = [
        ("Band 1 Frequency", &["1328.7", " 1328,7 hz", "1.3287kHz", "1,3287 k", "1,328.7 Hz", "1.328,7"][..], 1328.7),
        ("Band 1 Frequency", &["A4", "a 4", "G#4+100", "Bb4 -100 cents", "A♭4 +1 st"], 440.0),
        ("Band 1 Frequency", &["C4", "B#3"], 261.625_565),
        ("Band 1 Frequency", &["B3", "b3"], 246.941_651),
        ("Mode 1 Pitch", &["-200", "−200 cents", "-200c", "-2 st", "-2e2"], -200.0),
        ("Mode 1 Decay", &["0.25", "x0,25", "0.25 ×", "1/4", "25%"], 0.25),
        ("Mode 1 Sustain", &["50", "50 %"], 50.0),
        ("Band 1 Phase", &["+135.3°", "135.3 deg"], 135.3),
        ("Simulated Latency", &["5", "5ms", "0.005 s", "5000 µs"], 5.0),
        ("Instrument", &["Live", " live ", "6"], 6.0),
        ("Arm", &["On", "TRUE", "1"], 1.0),
    ];
    for (name, spellings, wanted) in typed {
        for text in spellings {
            let value = param(name).parse_strictly(text).unwrap();
            assert!((value - wanted).abs() < 1e-6, "{text:?} gave {value}");
        }
    }
}

#[test]
fn text_that_is_no_value_is_refused() {
    for text in ["", "NaN", "inf", "1e999", "1/0", "0/0", "12 dB", "1.2.3", "1,2,3", "H4", "A", "A4+", "é4", "--5"] {
        assert_eq!(param("Band 1 Frequency").parse(text), None, "{text:?}");
    }
    for text in ["7", "-1", "0.5", "Lyre"] {
        assert_eq!(param("Instrument").parse(text), None, "{text:?}");
    }
}

#[test]
fn a_number_past_the_range_is_held_when_typed_and_refused_in_a_file_or_command() {
    assert_eq!(param("Mode 1 Pitch").parse("5000"), Some(1200.0));
    let refusal = param("Mode 1 Pitch").parse_strictly("5000").unwrap_err().to_string();
    assert!(refusal.contains("-1200 to 1200 cents"), "{refusal}");
}
