//! Streams as other encoders and other tools leave them: `decode` takes them, or names the cause.

use crate::common::{Lab, format, without_units, y4m};
use sklt_sequences::Format;
use std::ops::Range;

const VPS: u8 = 32;
const SPS: u8 = 33;
const PPS: u8 = 34;

/// Encodes a video as standard HEVC, with its pictures in `expected.yuv`.
fn encode(lab: &Lab, video: Format, options: &str) -> Vec<u8> {
    lab.write("v.y4m", y4m(video, 4));
    lab.ok(&format!(
        "sklt encode v.y4m -o v.bin --recon expected.yuv --transform hevc --config ldb {options}"
    ));
    lab.read("v.bin")
}

/// Where the first NAL unit of a type lies. It must have a parameter set after it.
fn unit(stream: &[u8], kind: u8) -> Range<usize> {
    let start = stream.windows(4).position(|bytes| bytes == [0, 0, 1, kind << 1]).unwrap() + 3;
    start..start + stream[start..].windows(4).position(|bytes| bytes == [0, 0, 0, 1]).unwrap()
}

/// The stream with the last `old` in a unit's bits replaced by `new`.
fn with_bits(stream: &[u8], kind: u8, old: &str, new: &str) -> Vec<u8> {
    let place = unit(stream, kind);
    let mut bits: String = stream[place.clone()].iter().map(|byte| format!("{byte:08b}")).collect();
    bits.truncate(bits.trim_end_matches('0').len());
    let at = bits.rfind(old).unwrap();
    bits.replace_range(at..at + old.len(), new);
    let byte = |bits: &[u8]| {
        u8::from_str_radix(&format!("{:0<8}", std::str::from_utf8(bits).unwrap()), 2).unwrap()
    };
    let bytes: Vec<u8> = bits.as_bytes().chunks(8).map(byte).collect();
    [&stream[..place.start], &bytes, &stream[place.end..]].concat()
}

#[track_caller]
fn decodes(lab: &Lab, stream: &[u8]) -> String {
    lab.write("other.hevc", stream);
    lab.ok("sklt decode other.hevc -o got.yuv && cmp got.yuv expected.yuv")
}

#[track_caller]
fn refusal(lab: &Lab, stream: &[u8]) -> String {
    lab.write("other.hevc", stream);
    lab.ends_with(1, "sklt decode other.hevc -o got.yuv")
}

#[test]
fn any_number_of_zero_bytes_may_follow_the_last_unit() {
    let lab = Lab::new();
    let stream = encode(&lab, format(24, 56), "");
    for zeros in 1..=5 {
        assert!(!decodes(&lab, &[stream.clone(), vec![0; zeros]].concat()).contains("warning"));
    }
}

#[test]
fn the_base_layer_of_a_stream_with_more_layers_is_decoded() {
    let lab = Lab::new();
    let stream = encode(&lab, format(40, 16), "");
    // The VPS ends with the highest layer, the count of further layer sets, two flags and the stop
    // bit. It gets the highest layer 5 and two further sets, of the layers 0 and 1, and 0, 2 and 5.
    let sets = ["000101", "011", "110000", "101001", "001"].concat();
    let layered = with_bits(&stream, VPS, &["000000", "1", "001"].concat(), &sets);
    assert!(!decodes(&lab, &layered).contains("warning"));
    let slice_of_layer_2 = vec![0, 0, 1, 0x02, 0x11, 0xd0, 0x55];
    assert!(decodes(&lab, &[layered, slice_of_layer_2].concat()).contains("only the base layer"));
}

#[test]
fn small_tree_blocks_are_decoded_at_a_level_that_asks_for_larger_ones() {
    const LEVEL_5_1: u8 = 153;
    let lab = Lab::new();
    let blocks = "--MaxCUWidth=16 --MaxCUHeight=16 --MaxPartitionDepth=2 --QuadtreeTULog2MaxSize=4";
    let mut stream = encode(&lab, format(56, 32), &format!("-- {blocks} --Level=4.1"));
    let level = unit(&stream, SPS).find(|&at| stream[at] == 123).unwrap();
    stream[level] = LEVEL_5_1;
    decodes(&lab, &stream);
}

#[test]
fn another_codec_is_named() {
    let lab = Lab::new();
    // Each starts as that codec's streams do: H.264 with a delimiter, the others with a header.
    let streams: [(&[u8], &str); 3] = [
        (b"\0\0\0\x01\x09\x10\0\0\0\x01\x27\x4d\x40\x1f\0\0\x01\x06\x05\xff\x80", "it is H.264"),
        (b"\0\0\x01\xb3\x16\x01\x20\x13\0\0\x01\x01\x13\xf8", "MPEG-2 video"),
        (b"\0\0\0\x01\0\x79\0\x0d\x02\0\0\x01\0\x41\xc4", "it is VVC"),
    ];
    for (stream, words) in streams {
        let told = refusal(&lab, stream);
        assert!(told.contains(words) && !told.contains("damaged"), "{told}");
    }
}

#[test]
fn a_part_of_hevc_that_hm_lacks_is_not_called_damage() {
    let lab = Lab::new();
    let stream = encode(&lab, Format { bit_depth: 12, ..format(32, 24) }, "");
    // The SPS has both bit depths, less 8, in Exp-Golomb codes, and then the width of the POC.
    let deep = with_bits(&stream, SPS, "001010010100101", "001110011100101");
    let mut screen_content = stream.clone();
    screen_content[unit(&stream, SPS).start + 3] = 9;
    for (stream, words) in [(deep, "more than 12 bits"), (screen_content, "screen content")] {
        let told = refusal(&lab, &stream);
        assert!(told.contains(words) && !told.contains("damaged"), "{told}");
    }
}

#[test]
fn damage_is_told_in_the_terms_of_the_standard() {
    let lab = Lab::new();
    let stream = encode(&lab, format(16, 48), "");
    let forbidden_bit = vec![0, 0, 1, 0xfe, 0x01, 0x80];
    let mut reserved_bits = stream.clone();
    reserved_bits[unit(&stream, VPS).start + 4] = 0x7f;
    for (stream, words) in [
        (without_units(&stream, &[PPS]), "no HEVC parameter sets before its first picture"),
        (reserved_bits, "a video parameter set has a value"),
        ([stream, forbidden_bit].concat(), "a NAL unit has a header"),
    ] {
        let told = refusal(&lab, &stream);
        assert!(told.contains(words) && !told.contains("Assertion"), "{told}");
    }
}
